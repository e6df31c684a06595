// The editor.

import { html } from "../core/view.js";
import { Dropping, Videos } from "./videos/index.js";

export const Edit = () => html`<${Videos} /><${Dropping} />`;
