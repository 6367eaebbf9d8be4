// The playground as a student uses it: the editor, the views, the address, and programs that go wrong.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, sep } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { folder, texts, tool, trace } from "../support.js";
import { drawing, pageOf, playground, run, show, untilEnded } from "./support.js";

const STATIC_SCOPE = "let x = 3 in let f = proc(y) +(x, y) in let x = 5 in .f(x)";
const sumTo = (count) => `letrec sum = proc(n) if n then +(n, .sum(sub1(n))) else 0 in .sum(${count})`;

const VARIANT = {
  grammar: `%extends V6
%
<exp>:ReadExp ::= 'read'
<exp>:OopsExp ::= 'oops'
<exp>:SpinExp ::= 'spin' <exp>
<exp>:LoudExp ::= 'loud'
%
ReadExp
%%%
// A comment of the model solution.
fn eval(&self, _env: &Env) -> Result<Val> {
    let mut secret_line = String::new();
    std::io::stdin().read_line(&mut secret_line)?;
    Ok(Val::from(secret_line.trim().parse::<i64>().unwrap_or(-1)))
}
%%%

OopsExp
%%%
fn eval(&self, _env: &Env) -> Result<Val> {
    panic!("oops")
}
%%%

LoudExp
%%%
fn eval(&self, _env: &Env) -> Result<Val> {
    Ok(Val::new(LoudVal))
}
%%%

LoudVal
%%%
#[value]
struct LoudVal;

static prints: Var<i64> = Var::new(0);

fn to_string(&self) -> String {
    LoudVal::prints().update(|count| *count += 1);
    format!("printed {}", LoudVal::prints().get())
}
%%%

SpinExp
%%%
fn eval(&self, env: &Env) -> Result<Val> {
    loop {
        self.exp.eval(env)?;
    }
}
%%%
`,
  "examples/difference.input": "-(read, read)",
  "examples/difference.stdin": "50\n8\n",
  "examples/withheld.input": "% A withheld example\n1",
  "examples/cases.toml": "format = 1\n\n[cases]\nwithheld = { hidden = true }\n",
  "tests/graded.input": "% A graded case\n1",
};
for (const [name, text] of Object.entries(VARIANT)) {
  mkdirSync(dirname(join(folder, "mine", name)), { recursive: true });
  writeFileSync(join(folder, "mine", name), text);
}

/** What a command prints, for a program in a file that has the name which the page gives it. */
function fromTool(args, program) {
  writeFileSync(join(folder, "program"), program);
  const { stdout, stderr } = spawnSync(tool, args, { cwd: folder, encoding: "utf8" });
  return { stdout, stderr };
}

test("V6's page is under 2 MB, and opens with an example that runs", async (t) => {
  const page = await playground(t, "V6");
  assert.ok(statSync(new URL(pageOf("V6"))).size < 2_000_000);
  const name = (await texts(page, "#examples option"))[1];
  await page.click("#run");
  await untilEnded(page);
  const expected = readFileSync(new URL(`../../../languages/V6/examples/${name}.expected`, import.meta.url), "utf8");
  assert.equal(await page.textContent("#printed"), expected);
});

test("colours and syntax errors follow the typing", async (t) => {
  const page = await playground(t, "V6");
  await page.fill("#program", "");
  await page.keyboard.type("% 😀\nlet x = in 1");
  assert.deepEqual(await texts(page, "#colours .keyword"), ["let", "in"]);
  assert.deepEqual(await texts(page, "#colours .problem"), ["in"]);
  assert.match(await page.textContent("#problems"), /^Line 2, column 9: /);
  await page.click("#problems button");
  await page.keyboard.type("2 in");
  assert.equal(await page.textContent("#problems"), "");
});

test("output and errors are those of run", async (t) => {
  const page = await playground(t, "V6");
  for (const program of ["define a = 1\n+(a, b)\n2", "1 +(2, 3", "2 ? 3", "*(4294967296, 4294967296)", ""]) {
    const { stdout, stderr } = fromTool(["run", "V6", "program"], program);
    assert.equal(await run(page, program), stdout + stderr.slice(Math.max(0, stderr.indexOf("%%% "))));
  }
});

for (const [language, program] of Object.entries({
  V6: STATIC_SCOPE,
  OBJ: "define c = class field f method get = proc() f end .<new c>get()",
  LOX: "class A { m() { return 1; } } class B < A { m() { return super.m() + 1; } } print B().m();",
})) {
  test(`the views of ${language} are those of the commands`, async (t) => {
    const page = await playground(t, language);
    await run(page, program);
    await show(page, "tokens");
    const scanned = fromTool(["scan", language, "program"], program).stdout.trimEnd().split("\n");
    const listed = await page.locator("#tokens tr").evaluateAll((rows) => rows.map((row) => [...row.cells].map((it) => it.textContent)));
    assert.deepEqual(listed.map(([line, name, text]) => `${line}: ${name} '${text}'`), scanned.map((line) => line.trim()));
    await show(page, "tree");
    assert.equal(await drawing(page, "#parse-tree"), fromTool(["parse", language, "program", "--svg", "-"], program).stdout);
    await show(page, "derivation");
    assert.equal(await drawing(page, "#derivation"), fromTool(["trace", language, "program", "--derivation", "-"], program).stdout);

    await show(page, "steps");
    const everyStep = () => {
      const slider = document.getElementById("slider");
      return Array.from({ length: slider.max }, (_, index) => {
        Object.assign(slider, { value: index + 1 }).dispatchEvent(new Event("input"));
        return ["caption", "diagram"].map((id) => document.getElementById(id).innerHTML);
      });
    };
    assert.deepEqual(await page.evaluate(everyStep), await (await trace(t, language, program)).evaluate(everyStep));
  });
}

test("recording the steps does not change the output", async (t) => {
  const page = await playground(t, "mine");
  await show(page, "steps");
  assert.equal(await run(page, "let a = loud in a"), "printed 1\n");
});

test("the address leads back to the same moment", async (t) => {
  const page = await playground(t, "V6");
  await run(page, STATIC_SCOPE);
  await show(page, "steps");
  await page.locator("#slider").fill("17");
  await page.waitForURL(/step=17/);
  const other = await playground(t, "V6", { link: new URL(page.url()).hash });
  await untilEnded(other);
  assert.equal(await other.textContent("#count"), await page.textContent("#count"));
  assert.equal(await other.innerHTML("#diagram"), await page.innerHTML("#diagram"));
});

test("a link of version 1 opens whole, and one of a later version is refused", async (t) => {
  const link = readFileSync(new URL("../../saved/link-1.txt", import.meta.url), "utf8").trim();
  const page = await playground(t, "mine", { link });
  await untilEnded(page);
  assert.equal(await page.inputValue("#program"), "% a & b: 100% ü\nlet a = read in +(a, 1)");
  assert.equal(await page.inputValue("#input"), "41\n");
  assert.equal(await page.textContent("#caption"), "a  ⇒ 41");
  assert.ok(await page.isVisible("#diagram"));
  const later = await playground(t, "mine", { link: "#v=2&program=1" });
  assert.match(await later.textContent("#status"), /later version/);
});

test("a program's text stays text, also from a link", async (t) => {
  const markup = "</script></textarea></text></svg><img src=x onerror=alert(1)><b>";
  const program = `print "${markup}"; var a = "${markup}"; a();`;
  const page = await playground(t, "LOX", { link: `#${new URLSearchParams({ program, input: markup, step: 9999, view: markup })}` });
  await untilEnded(page);
  assert.ok((await page.textContent("#printed")).startsWith(markup));
  for (const view of ["tokens", "tree", "derivation", "steps"]) await show(page, view);
  assert.equal(await page.textContent("#source"), `${program}\n`.slice(0, (await page.textContent("#source")).length));
  assert.equal(await page.locator("b, img:not([src^='data:image/svg+xml'])").count(), 0);
  for (const image of await page.locator("img").all()) await image.evaluate((it) => it.decode());
});

test("an example brings its input, and Back brings the replaced program", async (t) => {
  const page = await playground(t, "mine");
  assert.equal(await run(page, "read", "7"), "7\n");
  await page.selectOption("#examples", "difference");
  await page.click("#run");
  await untilEnded(page);
  assert.equal(await page.textContent("#printed"), "42\n");
  await page.waitForURL(/program=-/);
  await page.goBack();
  await page.waitForFunction(() => document.getElementById("program").value === "read");
});

test("an endless loop can be stopped, and its first steps are kept", async (t) => {
  const page = await playground(t, "mine");
  await page.fill("#program", "5 spin 1");
  await page.click("#run");
  await page.waitForFunction(() => document.getElementById("printed").textContent === "5\n");
  await page.click("[data-view=steps]");
  await page.waitForSelector("#notice:has-text('first 2,000 steps')");
  await page.click("#stop");
  assert.equal(await page.textContent("#status"), "Stopped");
  assert.equal(await page.textContent("#count"), "step 1 of 2000");
  assert.equal(await run(page, "+(1, 2)"), "3\n");
});

test("all that was printed before an endless loop is shown", async (t) => {
  const page = await playground(t, "LOX");
  await page.fill("#program", "for (var i = 1; i <= 5000; i = i + 1) print i; while (true) {}");
  await page.click("#run");
  await page.waitForFunction(() => document.getElementById("printed").textContent.endsWith("\n5000\n"));
  await page.keyboard.press("Escape");
  assert.equal(await page.textContent("#status"), "Stopped");
});

test("a panic, deep recursion and endless output give errors, and the page goes on", async (t) => {
  const page = await playground(t, "mine");
  assert.match(await run(page, "1 oops"), /^1\n%%% .*the semantics panicked: oops\n.*at grammar:21:5/s);
  assert.equal(await run(page, sumTo(500)), "125250\n");
  for (const program of [sumTo(100_000), `${"add1(".repeat(100_000)}1`]) {
    assert.equal((await run(page, program)).match(/^%%% .*too deep/gm).length, 1);
  }
  const lox = await playground(t, "LOX");
  assert.match(await run(lox, "while (true) print 1234567890;"), /\n%%% Stopped: the page shows at most 1,000,000 characters/);
  assert.match(await run(lox, 'var s = "ab"; while (true) s = s + s;'), /^%%% .*memory/);
  for (const each of [page, lox]) await show(each, "steps");
  assert.equal(await run(page, "+(1, 2)"), "3\n");
  assert.equal(await run(lox, "print 3;"), "3\n");
});

test("the page holds no hidden case, no test, no source and no path", () => {
  const html = readFileSync(new URL(pageOf("mine")), "utf8");
  const module = gunzipSync(Buffer.from(html.match(/"module":"(.*?)"/)[1], "base64")).toString("latin1");
  assert.ok(html.includes("-(read, read)") && module.includes("oops"));
  const secrets = ["withheld", "A graded case", "model solution", "secret_line", "self.exp.eval", folder, homedir() + sep];
  assert.deepEqual(secrets.filter((secret) => (html + module).includes(secret)), []);
});

test("it can be used by keyboard alone", async (t) => {
  const page = await playground(t, "V6");
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.locator(selector).evaluate((it) => it === document.activeElement)); presses++) {
      assert.ok(presses < 30, `Tab never reaches ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("#program");
  await page.keyboard.press("Control+A");
  await page.keyboard.type("add1(6)");
  await page.keyboard.press("Control+Enter");
  await untilEnded(page);
  assert.equal(await page.textContent("#printed"), "7\n");
  await tabTo("[data-view=steps]");
  await page.keyboard.press("Enter");
  await untilEnded(page);
  await page.keyboard.press("ArrowDown");
  assert.equal(await page.textContent("#caption"), "add1(6)  ⇒ 7");
});

test("every view fits a phone", async (t) => {
  const page = await playground(t, "V6", { width: 375, height: 667, isPhone: true });
  await page.fill("#program", STATIC_SCOPE);
  await page.tap("#run");
  await untilEnded(page);
  const offScreen = (elements) =>
    elements.filter((it) => it.getBoundingClientRect().right > 375 || it.getBoundingClientRect().bottom > 667).map((it) => it.outerHTML);
  for (const view of ["program", "derivation", "tree", "tokens", "steps"]) {
    await page.tap(`[data-view="${view}"]`);
    await untilEnded(page);
    assert.deepEqual(await page.locator("button:visible, section:visible").evaluateAll(offScreen), []);
  }
  await page.tap("#forward");
  assert.match(await page.textContent("#count"), /^step 2 /);
});
