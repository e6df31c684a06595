// The frame of the page. It is drawn from the store, whenever that changes.

import { given, go, MOMENT, without } from "./core/address.js";
import { useStatus } from "./core/answers.js";
import { isTyping, useKeys } from "./core/keys.js";
import { switchLanguage } from "./core/language.js";
import { state, subscribe } from "./core/store.js";
import { html, render, useLayoutEffect } from "./core/view.js";
import { say } from "./core/words.js";
import { SearchForm } from "./parts/form.js";
import { currentView, VIEWS } from "./views.js";

const OF_ONE_VIEW = ["same", "person", "past", "troubled", "sort", ...MOMENT];

/** @param {string} tab */
function showTab(tab) {
  go({ ...without(OF_ONE_VIEW), view: tab === "search" ? null : tab });
  queueMicrotask(() => {
    const box = document.querySelector(".search-box");
    if (!(box instanceof HTMLInputElement)) return;
    box.focus();
    box.select();
  });
}

/** @param {{current: string}} props */
function Header({ current }) {
  const status = useStatus();
  const offered = Object.values(VIEWS).filter((view) => !(view.writes && status?.read_only));
  const tabs = [...new Set(offered.map((view) => view.tab))];
  return html`<header>
    <a class="brand" href="./" aria-label="jamak"><img src="static/icon.svg" alt="" width="30" height="30" /><span>jamak</span></a>
    <nav>
      ${tabs.map(
        (
          tab,
        ) => html`<button id="${tab}-tab" aria-current=${tab === current ? "page" : null} onClick=${() => showTab(tab)}>
          ${say(tab)}
        </button>`,
      )}
    </nav>
    ${status?.read_only && html`<span id="read-only" class="tag" title=${say("readOnlyNote")}>${say("readOnly")}</span>`}
    <span id="totals" class="quiet">${status && say("totals", status)}</span>
    <button id="language" onClick=${switchLanguage}>${say("otherLanguage")}</button>
  </header>`;
}

function App() {
  const name = currentView();
  const { draw, tab, filtered } = VIEWS[name];
  const subject = name === "hits" ? given("q") : name === "people" && given("person");
  useLayoutEffect(() => {
    document.documentElement.lang = state.language;
    document.body.dataset.view = name;
    document.title = subject ? `${subject} – jamak` : "jamak";
  }, [state.language, name, subject]);
  useKeys((event) => {
    if (event.key !== "/" || isTyping(event) || !filtered || given("file")) return;
    event.preventDefault();
    showTab("search");
  });
  return html`<${Header} current=${tab} />
    <main>${filtered && html`<${SearchForm} view=${name} />`}<${draw} /></main>`;
}

const drawPage = () => render(html`<${App} />`, /** @type {HTMLElement} */ (document.getElementById("app")));
subscribe(drawPage);
drawPage();
