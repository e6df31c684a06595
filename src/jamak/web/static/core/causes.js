// The server and the index give causes in English. These are the same in Korean, known by their wording.

import { isKorean } from "./language.js";

/** @type {[RegExp, string | ((...found: string[]) => string)][]} */
const CAUSES = [
  // First, since what follows these words is about a subtitle file, and not about the video.
  [/([^\\/;]+): its subtitles could not be read/, (name) => `자막 파일을 읽지 못했습니다: ${name.trim()}`],
  [/text tracks were not read/, "자막 트랙을 읽지 못했습니다"],
  [/track that is not plain text/, "그림으로 된 자막 트랙은 읽지 않았습니다"],
  [/left out the cue|left out \d+ more cues|no cue can be used/, "자막 파일에서 형식이 잘못된 자막을 뺐습니다"],
  [/not text in UTF-8|does not look Korean|left out bytes/, "자막 파일의 글자가 깨져 있습니다. UTF-8로 저장하세요"],
  [/^cancelled$/, "취소했습니다"],
  [/reader crashed on it/, "읽는 도중 프로그램이 종료되었습니다"],
  [/room for an upload/, "디스크에 이 영상을 올릴 공간이 없습니다"],
  [/upload was cut short/, "올리는 도중 연결이 끊겼습니다"],
  [/cannot be written/, "디스크에 쓸 수 없습니다. 남은 공간과 권한을 확인하세요"],
  [/cannot be deleted/, "파일을 지울 수 없습니다. 다른 프로그램이 쓰고 있을 수 있습니다"],
  [/^missing;/, "파일이 없습니다. 디스크를 연결하거나, 파일을 옮긴 폴더를 색인하세요"],
  [/^changed since/, "읽은 뒤에 파일이 바뀌었습니다. 다시 색인하세요"],
  [/changed while/, "읽는 동안 파일이 바뀌었습니다. 다음 색인 때 다시 읽습니다"],
  [/no such caption/, "이 자막이 없습니다. 파일을 다시 읽었을 수 있으니 새로 고치세요"],
  [/no such file in the index/, "색인에 없는 파일입니다"],
  [/no such index/, "색인 파일이 없습니다"],
  [/no such file|not a directory/, "파일이나 폴더가 없습니다"],
  [/permission denied|not permitted/, "읽을 권한이 없습니다"],
  [/input\/output error|stale file/, "디스크를 읽을 수 없습니다"],
  [/levels of symbolic links/, "링크가 서로를 가리킵니다"],
  [/file is empty/, "빈 파일입니다"],
  [/not a video|not a picture/, "영상이나 그림이 아니거나, 읽을 수 없을 만큼 손상되었습니다"],
  [/no index \(moov/, "녹화나 복사가 중간에 끊긴 MP4입니다"],
  [/sound only/, "소리만 있고 화면이 없습니다"],
  [/codec that FFmpeg|decord cannot|hardware decoder/, "풀 수 없는 코덱이거나 암호화된 영상입니다"],
  [/disk or the network failed/, "읽는 도중 디스크나 네트워크에 문제가 생겼습니다. 다시 읽으세요"],
  [/ran out of memory/, "메모리가 모자랍니다"],
  [/models could not be loaded/, "모델을 불러오지 못했습니다. jamak doctor로 확인하세요"],
  [/workers keep dying/, "읽는 프로그램이 시작하자마자 종료됩니다. 메모리가 모자란지 확인하세요"],
  [/pipe or a device|a folder, not a file/, "보통 파일이 아닙니다"],
  [/holds no videos now/, "폴더에 영상이 없습니다. 디스크를 연결하세요"],
  [/--stream N chooses/, "영상이 여럿 들어 있어 하나만 읽었습니다. --stream으로 다른 것을 고를 수 있습니다"],
  [/has no video stream/, "지정한 영상 스트림이 없습니다"],
  [/files joined/, "여러 파일을 이어 붙인 영상이며, 일부는 읽지 못했습니다"],
  [/decord (could not read past|failed near)/, "영상을 끝까지 풀지 못했습니다"],
  [/more text changes than can be read/, "글이 너무 빨리 바뀌어 가장 짧게 나온 줄은 읽지 않았습니다"],
  [/taken for a repeat/, "색인에서 빠진 영상의 사본이지만 이름의 날짜가 달라 재방송으로 보았습니다"],
  [/may no longer be what it is listed as/, "파일이 바뀌었습니다. 방송일과 채널이 아직 맞는지 확인하세요"],
  [/now holds another video/, "다른 영상으로 바뀌어서 예전 방송일과 채널을 지웠습니다"],
  [/taken for a copy of another|bytes are not those/, "읽은 내용이 이 파일의 것이 아닐 수 있습니다. 다시 색인하세요"],
  [/HEIC/, "HEIC 그림은 읽을 수 없습니다. JPEG나 PNG로 저장하세요"],
  [/too large/, "화면이 너무 큽니다"],
  [/no progress/, "읽기가 멈추어 중단했습니다"],
  [/crashed on it/, "읽는 도중 프로그램이 두 번 종료되었습니다"],
  [/ends before the start/, "지정한 시작 시각보다 짧은 영상입니다"],
  [/only the first of its pictures/, "여러 장 가운데 첫 그림만 읽었습니다"],
  [/(?:cut off|picture stops) at ([\d.]+) s/, (time) => `${time}초에서 끊겼습니다. 읽을 수 있는 데까지 읽었습니다`],
  [/index is damaged/, "색인이 손상되었습니다. 사본을 되살리거나 새로 색인하세요"],
  [/picture is damaged/, "그림이 손상되었습니다"],
  [/damaged/, "손상된 구간이 있습니다. 읽을 수 있는 부분은 모두 읽었습니다"],
  [/no picture can be decoded|no clip could be made/, "이 구간의 화면을 만들 수 없습니다"],
  [/disk is full|disk failed/, "디스크가 가득 찼거나 고장입니다"],
  [/index locked/, "다른 프로그램이 색인을 잠그고 있습니다"],
  [/read-only/, "색인이 읽기 전용이라 고칠 수 없습니다"],
  [/index cannot be opened|not a jamak index|newer jamak/, "색인을 열 수 없습니다"],
  [/token is needed/, "토큰이 필요합니다. jamak serve가 알려 준 주소로 여세요"],
  [/query is empty|a name is from/, "찾을 말을 입력하세요"],
  [/query is at most (\d+)/, (most) => `검색어는 ${most}자까지 쓸 수 있습니다`],
  [/at most (\d+) characters of plain text/, (most) => `일반 글자로 ${most}자까지 쓸 수 있습니다`],
  [/without takes at most (\d+)/, (most) => `뺄 말은 ${most}개까지 쓸 수 있습니다`],
  [/nothing was stored|edit has already been/, "그사이 다른 곳에서 고쳐서, 아무것도 바꾸지 않았습니다"],
  [/only lines that were read from the picture/, "화면에서 읽은 줄만 고칠 수 있습니다"],
  [/new line needs/, "새 줄에는 글과 시작, 끝 시각이 있어야 합니다"],
  [/request's body needs/, "한 번에 보내기에 너무 많습니다"],
  [/must not be after/, "시작일이 종료일보다 늦습니다"],
  [/is ambiguous/, "날짜가 두 가지로 읽힙니다. 2019-04-12처럼 쓰세요"],
  [/not a date|long for a date|time that cannot be read/, "날짜를 알아볼 수 없습니다. 2019-04-12 21:00처럼 쓰세요"],
  [/must be|should be|too long/, "주소나 입력한 값이 올바르지 않습니다"],
];

/** English for the causes that speak of the API's parameters. @type {[RegExp, string][]} */
const PLAINER = [[/must not be after/, "The first date is later than the last. Swap them, or clear one."]];

/** A cause in the page's language. One that is not known here keeps its own words, after ours. @param {string} cause */
export function explain(cause) {
  if (!isKorean()) return PLAINER.find(([pattern]) => pattern.test(cause))?.[1] ?? cause;
  for (const [pattern, words] of CAUSES) {
    const found = cause.match(pattern) ?? cause.replace(/^.*: /s, "").match(pattern); // past a file's name
    if (found) return typeof words === "function" ? words(...found.slice(1)) : words;
  }
  return `문제가 생겼습니다 (${cause})`;
}
