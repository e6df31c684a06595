// The editor: the list of videos, or one video's subtitles.

import { given, href } from "../core/address.js";
import { useAnswer } from "../core/answers.js";
import { html } from "../core/view.js";
import { say as common } from "../core/words.js";
import { Failure } from "../parts/listing.js";
import { Editor } from "./editor.js";
import { Dropping, Videos } from "./videos/index.js";
import { say } from "./words.js";

/** @param {{file: number}} props */
function OneVideo({ file }) {
  const { data, error } = useAnswer(`files/${file}/cues`);
  /** @type {{file: number}[]} */
  const videos = useAnswer("videos").data?.videos ?? [];
  // With no connection the list stays as it was, so that drafts can still be typed.
  if (data && error?.status !== 404) return html`<${Editor} answer=${data} />`;
  if (!error) return html`<p class="notice waiting">${common("loading")}</p>`;
  const isUnread = error.status === 404 && videos.some((video) => video.file === file);
  return html`${isUnread ? html`<${Videos} only=${file} />` : html`<${Failure} error=${error} />`}
    <p><a class="button" href=${href({ file: null, t: null })}>‹ ${say("videos")}</a></p>`;
}

export function Edit() {
  const file = Number(given("file"));
  return html`${file ? html`<${OneVideo} key=${file} file=${file} />` : html`<${Videos} />`}<${Dropping} key="dropping" />`;
}
