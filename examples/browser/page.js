const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
const status = /** @type {HTMLElement} */ (document.querySelector("#status"));
const chart = /** @type {SVGElement} */ (document.querySelector("svg"));

/** @type {Worker | undefined} */
let worker;

/**
 * Draws a row for each machine and a colour for each job, on an axis that runs to `span`.
 * @param {number[][]} steps each as job, machine, start and end
 * @param {number} machines
 * @param {number} span
 */
function draw(steps, machines, span) {
  chart.setAttribute("viewBox", `0 0 ${span} ${machines}`);
  chart.innerHTML = steps
    .map(
      ([job, machine, start, end]) =>
        `<rect x="${start}" y="${machine + 0.1}" width="${end - start}" height="0.8" fill="hsl(${job * 137.5} 55% 58%)">` +
        `<title>Job ${job + 1}, from ${start} to ${end}</title></rect>`,
    )
    .join("");
}

function solve() {
  const shop = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, Number(value)]));
  let [found, first, summary] = [0, 0, ""];
  // Ending its worker is the way to cancel a solve.
  worker?.terminate();
  worker = new Worker("worker.js", { type: "module" });
  worker.onerror = () => (status.textContent = "The solver did not load. Run `wasm-pack build --target web` first.");
  worker.onmessage = (/** @type {MessageEvent<{bars?: Int32Array, ending?: string}>} */ { data: { bars, ending } }) => {
    if (bars) {
      const steps = Array.from({ length: bars.length / 4 }, (_, k) => [...bars.subarray(4 * k, 4 * k + 4)]);
      const makespan = Math.max(...steps.map((step) => step[3]));
      first ||= makespan;
      summary = `Schedule ${++found} ends at ${makespan}; the first ended at ${first}.`;
      draw(steps, shop.machines, first);
    }
    status.textContent = `${summary} ${ending ?? "Searching…"}`;
  };
  worker.postMessage(shop);
  status.textContent = "Searching…";
  chart.replaceChildren();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  solve();
});
solve();
