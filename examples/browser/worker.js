// A solve keeps its thread until it ends, so it runs here and not in the page.
import init, { schedule } from "./pkg/browser.js";

/** @param {MessageEvent<{jobs: number, machines: number, seed: number, seconds: number}>} event */
onmessage = async ({ data: { jobs, machines, seed, seconds } }) => {
  try {
    await init();
    const show = (/** @type {Int32Array} */ bars) => postMessage({ bars });
    postMessage({ ending: schedule(jobs, machines, seed, seconds, show) });
  } catch (error) {
    postMessage({ ending: String(error) });
  }
};
