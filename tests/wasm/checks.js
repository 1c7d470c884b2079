// Run by .ci/wasm, which puts the module in pkg/ beside a copy of this file.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

import * as wasm from "./pkg/browser.js";

wasm.initSync({ module: readFileSync(new URL("pkg/browser_bg.wasm", import.meta.url)) });

test("a linear program, by each method", () => {
  ["PrimalSimplex", "DualSimplex", "InteriorPoint"].forEach((method, k) => {
    assert.equal(wasm.linear(k), `Optimal 36.0000 ${method}`);
  });
});

test("a quadratic program", () => assert.match(wasm.quadratic(), /^Optimal 6.0000/));

test("a network", () => assert.equal(wasm.network(), "Optimal 5.0000 Network"));

test("an integer program, against enumeration", () => {
  const [value, weight, volume] = [37, 53, 71].map((step) => Array.from({ length: 16 }, (_, i) => 20 + ((step * i * i + i) % 61)));
  let best = 0;
  for (let set = 0; set < 1 << 16; set++) {
    const total = (numbers) => numbers.reduce((sum, number, i) => sum + number * ((set >> i) & 1), 0);
    if (total(weight) <= 350 && total(volume) <= 350) best = Math.max(best, total(value));
  }
  assert.equal(wasm.knapsack(value, weight, volume, 350), `Optimal ${best}.0000 BranchAndBound`);
});

test("a tour", () => assert.match(wasm.tour([3, 17, 8, 0, 12, 25, 6, 21]), /^Optimal 50.0000/));

/** The makespan of the example's bars, once it is clear that no job and no machine does two things at once. */
function audit(bars) {
  const steps = Array.from({ length: bars.length / 4 }, (_, k) => bars.subarray(4 * k, 4 * k + 4));
  steps.forEach(([job, machine, start, end], k) => {
    for (const earlier of steps.slice(0, k)) {
      assert.ok(earlier[0] !== job || earlier[3] <= start);
      assert.ok(earlier[1] !== machine || earlier[3] <= start || end <= earlier[2]);
    }
  });
  return Math.max(...steps.map((step) => step[3]));
}

test("the example's schedules hold, improve, and are proved best", () => {
  const shown = [];
  assert.equal(wasm.schedule(6, 5, 1, 600, (bars) => shown.push(bars)), "No schedule is shorter.");
  const makespans = shown.map(audit);
  assert.ok(makespans.length > 0 && makespans.every((makespan, k) => k === 0 || makespan < makespans[k - 1]));
});

test("a time limit ends a search, which logs to a callback", () => {
  const [status, ...log] = wasm.endless(1);
  assert.equal(status, "TimeLimit");
  assert.ok(log.some((line) => line.includes("TimeLimit after")), log.join("\n"));
});
