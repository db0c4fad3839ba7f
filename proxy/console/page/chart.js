// A line chart of the recent past. The pointer or the arrow keys pick a moment, and the legend then shows its values.
import { html, svg, update } from "./dom.js";

/** @import {Stretch} from "./timeline.js" */
/** @typedef {(stretch: Stretch) => number | null} Measure */

/**
 * @typedef {object} Design
 * @property {string} id
 * @property {string} title
 * @property {{caption: string, measure: Measure}} headline
 * @property {{label: string, color: string, measure: Measure}[]} series
 * @property {(value: number) => string} format
 * @property {number} lowestTop the scale reaches at least this far
 */

/** @typedef {{stretches: Stretch[], recent: Stretch | undefined, now: number, span: number}} Data */

const SIZE = 100;

/**
 * The first round number that is at least `value`, and has a round half.
 * @param {number} value
 */
function roundTop(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10);
}

/**
 * Runs of neighbouring stretches that have a value.
 * @param {Stretch[]} stretches
 * @param {Measure} measure
 */
function runsOf(stretches, measure) {
  /** @type {{time: number, value: number}[][]} */
  const runs = [];
  for (const stretch of stretches) {
    const value = measure(stretch);
    if (value === null) continue;
    if (runs.at(-1)?.at(-1)?.time !== stretch.start) runs.push([]);
    runs[runs.length - 1].push({ time: stretch.end, value });
  }
  return runs;
}

export class Chart {
  #design;
  /** @type {Data} */
  #data = { stretches: [], recent: undefined, now: 0, span: 60 };
  /** @type {number | null} from 0 at the left edge to 1 at the right */
  #cursor = null;
  #headline = html("p", { class: "headline" });
  #scale = html("div", { class: "scale", "aria-hidden": true });
  #times = html("div", { class: "times", "aria-hidden": true });
  #legend = html("ul", { class: "legend" });
  #plot = svg("svg", { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none", role: "img", tabindex: 0 });

  /** @param {Design} design */
  constructor(design) {
    this.#design = design;
    this.node = html("section", { id: design.id, class: "card chart" },
      html("h3", {}, design.title), this.#headline,
      html("div", { class: "frame" }, this.#scale, this.#plot, this.#times), this.#legend);
    const plot = this.#plot;
    plot.ariaLabel = `${design.title} over time. The arrow keys pick a moment.`;
    plot.addEventListener("pointermove", (event) => {
      const box = plot.getBoundingClientRect();
      this.#point((event.clientX - box.left) / box.width);
    });
    plot.addEventListener("keydown", ({ key }) => {
      if (key === "ArrowLeft" || key === "ArrowRight")
        this.#point((this.#cursor ?? 1) + (key === "ArrowLeft" ? -1 : 1) / 60);
    });
    for (const leaving of ["pointerleave", "blur"]) plot.addEventListener(leaving, () => this.#point(null));
    this.show(this.#data);
  }

  /** @param {number | null} position */
  #point(position) {
    this.#cursor = position === null ? null : Math.min(1, Math.max(0, position));
    this.show(this.#data);
  }

  #picked() {
    const { stretches, now, span } = this.#data;
    if (this.#cursor === null) return undefined;
    const time = now - span * (1 - this.#cursor);
    return stretches.find(({ start, end }) => end + (end - start) / 2 >= time) ?? stretches.at(-1);
  }

  /** @param {Stretch | undefined} picked */
  #draw(picked) {
    const { series, lowestTop, format } = this.#design;
    const { stretches, now, span } = this.#data;
    const lines = series.map(({ color, measure }) => ({ color, runs: runsOf(stretches, measure) }));
    const top = roundTop(Math.max(lowestTop, ...lines.flatMap(({ runs }) => runs.flat().map(({ value }) => value))));
    const x = (/** @type {number} */ time) => (SIZE * (1 - (now - time) / span)).toFixed(2);
    const y = (/** @type {number} */ value) => (SIZE * (1 - value / top)).toFixed(2);
    const shapes = lines.reverse().flatMap(({ color, runs }) => runs.flatMap((run) => {
      // With round caps, the closing step of no length shows a lone value as a dot.
      const curve = `M${run.map(({ time, value }) => `${x(time)},${y(value)}`).join("L")}h0`;
      return [svg("path", { class: `area ${color}`, d: `${curve}V${SIZE}H${x(run[0].time)}Z` }),
        svg("path", { class: `curve ${color}`, d: curve })];
    }));
    this.#plot.replaceChildren(
      svg("path", { class: "grid", d: [0, SIZE / 2, SIZE].map((level) => `M0,${level}H${SIZE}`).join("") }),
      ...shapes, ...(picked ? [svg("path", { class: "cursor", d: `M${x(picked.end)},0V${SIZE}` })] : []));
    update(this.#scale, [format(top), format(top / 2), "0"].map((text) => html("span", {}, text)));
    update(this.#times, html("span", {}, `${span / 60} min ago`), html("span", {}, "now"));
  }

  /** @param {Data} data */
  show(data) {
    this.#data = data;
    const { headline, series, format } = this.#design;
    const picked = this.#picked();
    const stretch = picked ?? data.recent;
    const reading = (/** @type {Measure} */ measure) => {
      const value = stretch ? measure(stretch) : null;
      return html("b", {}, value === null ? "–" : format(value));
    };
    const moment = picked ? ` at ${new Date(picked.end * 1000).toLocaleTimeString()}` : "";
    update(this.#headline, reading(headline.measure), ` ${headline.caption}${moment}`);
    update(this.#legend,
      series.map(({ label, color, measure }) => html("li", { class: color }, `${label} `, reading(measure))));
    this.#draw(picked);
  }
}
