import { byId, element } from "../dom";
import { meaningOf, type Palette } from "../palette";

/** Lists the labels that are in the script: low first, then the secret ones, and then *. */
export function showLegend(labels: ReadonlySet<string>, palette: Palette): void {
  const rank = (label: string) => ["low", "", "high", "*"].indexOf(["low", "high", "*"].includes(label) ? label : "");
  const items = [...labels]
    .sort((a, b) => rank(a) - rank(b) || a.length - b.length || a.localeCompare(b))
    .map((label) => element("li", "", element("code", palette.classOf(label), label), ` ${meaningOf(label)}`));
  byId("legend", HTMLElement).replaceChildren(...items);
}
