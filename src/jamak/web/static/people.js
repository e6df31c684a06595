// Who was named in name straps; and, for one of them, each moment and what was said then.

import { FILTERS, given, go, picked } from "./address.js";
import { citeButton } from "./citing.js";
import { chip, paged } from "./listing.js";
import { broadcast, byId, clock, element, fileName, framed } from "./parts.js";
import { playAmong } from "./player.js";
import { say } from "./text.js";

const PAGE = { people: 60, moments: 20 };
const TITLES = 4;
const list = byId("people");
const filters = () => picked(FILTERS.filter((name) => name !== "kind"));

function personRow({ name, titles, appearances, seconds }) {
  const shown = titles.slice(0, TITLES).join(" · ") + (titles.length > TITLES ? " …" : "");
  const open = element(
    "button.person",
    { onclick: () => go({ person: name }) },
    element("b", { lang: "ko" }, name),
    element("span.name.quiet", { lang: "ko", title: titles.join("\n") }, shown),
    element("span.size", {}, say("appearances", appearances), element("time.quiet", {}, clock(seconds))),
  );
  return element("li", {}, open);
}

function showEveryone(signal) {
  let taken = 0;
  function rows(answer) {
    byId("count").textContent = answer.total ? say("persons", answer.total) : "";
    taken += answer.people.length;
    return answer.people.map(personRow);
  }
  const route = `people?${filters()}&${picked(["name"])}`;
  return paged({ list, route, signal, size: PAGE.people, rows, offset: () => taken, empty: "noPeople" });
}

async function showPerson(name, signal) {
  const moments = [];
  let loadMore = async () => {};

  function momentRow(moment) {
    const open = element(
      "button.moment",
      { onclick: () => playAmong(moments, moment, () => loadMore()) },
      framed(moment, "thumbnail"),
      element(
        "span.words",
        {},
        element("span", { lang: "ko" }, element("b", {}, moment.name), " ", moment.title),
        moment.said && element("span.text.said", { lang: "ko" }, `“${moment.said}”`),
        element(
          "span.about",
          {},
          element("time", {}, clock(moment.start)),
          element("span.name", { title: moment.source }, broadcast(moment) || fileName(moment.source)),
        ),
      ),
    );
    return element("li", {}, open, element("div.foot", {}, citeButton({ ...moment, text: moment.said || moment.text })));
  }

  function rows(answer) {
    moments.push(...answer.hits);
    moments.hasMore = answer.more;
    byId("count").textContent = say("appearances", moments.length, answer.more);
    return answer.hits.map(momentRow);
  }

  chip(name, () => go({ person: null }));
  const route = `appearances?${filters()}&name=${encodeURIComponent(name)}&sort=newest`;
  loadMore = await paged({ list, route, signal, size: PAGE.moments, rows, offset: () => moments.length, empty: "noPeople" });
}

export const showPeople = (archive, signal) =>
  given().has("person") ? showPerson(given().get("person"), signal) : showEveryone(signal);
