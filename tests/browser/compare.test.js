// The page that `compare` writes.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { folder, open, texts } from "./support.js";

const FIRST_OF_SEQUENCE = `%extends V4
%
%
SeqExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    let first = self.exp.eval(env)?;
    self.eval_rest(env)?;
    Ok(first)
}

fn eval_rest(&self, env: &Env) -> Result<()> {
    self.seq_exps.exp_list.iter().try_for_each(|exp| exp.eval(env).map(drop))
}
%%%
`;

test("both runs stand side by side, open where they part", async (t) => {
  writeFileSync(join(folder, "a&b's.plcc"), FIRST_OF_SEQUENCE);
  const page = await open(t, ["compare", "V4", "a&b's.plcc", "--html"], { status: 1 });
  assert.deepEqual(await texts(page, "section > h2"), ["In V4", "In a&b's"]);
  const frames = await page.locator("iframe").all();
  const [left, right] = await Promise.all(frames.map((frame) => frame.boundingBox()));
  assert.ok(left.y === right.y && left.x + left.width <= right.x);

  const captions = () => Promise.all(frames.map((frame) => frame.contentFrame().locator("#caption").textContent()));
  assert.notEqual(...(await captions()));
  for (const frame of frames) await frame.contentFrame().locator("#back").click();
  assert.equal(...(await captions()));
});
