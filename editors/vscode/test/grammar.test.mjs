import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

const require = createRequire(import.meta.url);
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")).buffer);
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) =>
    require(scope === "source.plcc" ? "../plcc.tmLanguage.json" : "tm-grammars/grammars/rust.json"),
});
const grammar = await registry.loadGrammar("source.plcc");

/** Each line's text and its pieces, with their scopes. */
function tokenize(text) {
  let stack = textmate.INITIAL;
  return text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    const pieces = tokens.map((it) => [line.slice(it.startIndex, it.endIndex).trim(), it.scopes.join(" ")]);
    return { line, pieces };
  });
}

function assertScopes(text, expected) {
  const pieces = tokenize(text).flatMap((it) => it.pieces);
  for (const [piece, scope] of Object.entries(expected)) {
    const scopes = pieces.find(([it]) => it === piece)?.[1];
    assert.match(scopes ?? `no piece ${piece} in ${JSON.stringify(pieces)}`, scope, piece);
  }
}

test("tokens and directives", () => {
  assertScopes("%extends ../V3 # parent\n#include code\n# include is a comment\ntoken HASH '#'' # why", {
    "%extends": /directive/,
    "../V3": /string/,
    "# parent": /comment/,
    "#include": /directive/,
    "# include is a comment": /comment/,
    token: /storage/,
    HASH: /constant.token/,
    "'#''": /regexp/,
    "# why": /comment/,
  });
  assertScopes("skip NOTE from '/\\*' to '\\*/' nested\nPERCENT '%%%'\n%left Mod like Mul", {
    from: /modifier/,
    "'\\*/'": /regexp/,
    nested: /modifier/,
    "'%%%'": /regexp/,
    "%left": /directive/,
    Mod: /entity.name.type/,
    like: /directive/,
  });
});

test("rules, in both notations", () => {
  assertScopes("<exp>:If ::= IF <test>cond [ELSE <NUM>]! # note\n<Ids:Named> ++= <Id:größe> +COMMA", {
    exp: /nonterminal/,
    If: /entity.name.type/,
    "::=": /operator/,
    IF: /constant.token/,
    cond: /field/,
    NUM: /constant.token/,
    "]!": /operator/,
    "# note": /comment/,
    Ids: /nonterminal/,
    Named: /entity.name.type/,
    "++=": /operator/,
    größe: /field/,
  });
});

test("quoted tokens", () => {
  assertScopes("skip FIRST at start '#!.*'\n<exp>:Length ::= '#' <'not'>negated # note", {
    "at start": /modifier/,
    "'#'": /string.quoted/,
    "'not'": /string.quoted/,
    negated: /field/,
    "# note": /comment/,
  });
});

test("blocks hold Rust, in each of their forms", () => {
  assertScopes("Exp:init\n%%%\n#[value]\nlet a;\n%%%\nB %%% fn b(); %%%\nC\n%%{\nstruct D;\n%%}\n# after", {
    Exp: /entity.name.type.plcc/,
    init: /hook/,
    "#": /embedded.block.rust meta.attribute/,
    let: /embedded.block.rust .*rust$/,
    B: /entity.name.type.plcc/,
    fn: /embedded.block.rust .*keyword.*rust$/,
    struct: /embedded.block.rust .*rust$/,
    "# after": /^source.plcc comment/,
  });
});

test("half-typed Rust ends with its block", () => {
  for (const open of ['fn a() { "', "/* ", "fn a(b: "]) {
    assertScopes(`A\n%%%\n${open}\n%%%\nNext`, { Next: /^source.plcc entity.name.type/ });
  }
});

test("in the bundled languages, Rust is what lies between the marks", () => {
  const root = new URL("../../../languages/", import.meta.url);
  const names = readdirSync(root, { recursive: true }).filter((name) => /(grammar|code)$/.test(name));
  assert.ok(names.length > 20);
  for (const name of names) {
    let inBlock = false;
    for (const { line, pieces } of tokenize(readFileSync(new URL(name, root), "utf8"))) {
      if (line === "%%%") inBlock = !inBlock;
      else if (line !== "" && !line.includes("%%%")) {
        assert.equal(pieces[0][1].includes("embedded.block.rust"), inBlock, `${name}: ${line}`);
      }
    }
  }
});
