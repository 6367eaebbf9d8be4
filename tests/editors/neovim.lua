-- Drives the server through Neovim's own client. `.ci/editors` runs it, in an empty folder,
-- after the set-up in docs/editors.md.

local has_analyzer = os.getenv("PLCC_RS_RUST_ANALYZER") ~= "false"
local PATIENCE = 600 * 1000
local shown, passed = {}, 0

vim.lsp.handlers["window/showMessage"] = function(_, result)
  table.insert(shown, result.message)
end

local function check(what, holds, seen)
  assert(holds, what .. ": " .. vim.inspect(seen))
  passed = passed + 1
  io.stdout:write("ok: ", what, "\n")
end

local function eventually(what, holds)
  check(what, vim.wait(PATIENCE, holds, 200), { vim.diagnostic.get(), shown })
end

-- Puts the cursor after the first match of `text`.
local function go(text)
  for row, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, true)) do
    local _, last = line:find(text, 1, true)
    if last then
      return vim.api.nvim_win_set_cursor(0, { row, last })
    end
  end
  error("no " .. text)
end

local function replace(old, new)
  go(old)
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  vim.api.nvim_buf_set_text(0, row - 1, column - #old, row - 1, column, { new })
end

local function ask(method, text, more)
  go(text)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(), more or {})
  local buffer = vim.api.nvim_get_current_buf()
  local _, answer = next(assert(vim.lsp.buf_request_sync(buffer, "textDocument/" .. method, params, PATIENCE)))
  assert(not answer.error, vim.inspect(answer.error))
  return answer.result
end

local function completions(text)
  local items = {}
  for _, item in ipairs(ask("completion", text).items) do
    items[item.label] = item
  end
  return items
end

local function hover(text)
  local answer = ask("hover", text)
  return answer and answer.contents.value or ""
end

local function marked()
  return table.concat(vim.tbl_map(function(it)
    return vim.fn.getbufline(it.bufnr, it.lnum + 1)[1]:sub(it.col + 1, it.end_col)
  end, vim.diagnostic.get(0)), " ")
end

local function apply_quick_fix(text)
  go(text)
  local range = vim.lsp.util.make_range_params().range
  local fixes = ask("codeAction", text, { range = range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
end

local function write(name, lines, ending)
  local file = assert(io.open(name, "wb"))
  file:write(table.concat(lines, ending), ending)
  file:close()
end

local function with_analyzer()
  replace("/* here */", "for e in &self.exp_list { e. }")
  eventually("a loop's variable completes", function() return completions("{ e.").eval end)
  local items = completions("{ e.")
  check("the generator's plumbing is hidden", not items.eval_default and items.span, vim.tbl_keys(items))
  local edit = items.eval.textEdit
  vim.lsp.util.apply_text_edits({ edit }, vim.api.nvim_get_current_buf(), "utf-16")
  replace("e.eval }", "e.eval(env)?.int()?.divide( }")
  eventually("a signature is given in an open call", function()
    local help = ask("signatureHelp", "divide(")
    return help and help.signatures[1].label:find("divide")
  end)
  local text = hover("{ e.ev")
  check("hover names the language, and no module", text:find("From V1") and not text:find("semantics::"), text)
  check("hover gives a variable's type", hover("for "):find("&Exp"), hover("for "))
  local found = ask("definition", "list { ")[1]
  check("a variable leads to its binding", found.uri == vim.uri_from_bufnr(0) and found.range.start.line == 3, found)
  found = ask("definition", "{ e.ev")[1]
  check("a method leads into a bundled language", found.uri:find("/V1/"), found)
  replace("e.eval(env)?.int()?.divide( }", "e.to_string().ch }")
  eventually("the standard library completes", function() return completions("().ch").chars end)
  replace("for e in &self.exp_list { e.to_string().ch }", "/* here */")
  check("nothing is said about rust-analyzer", #shown == 0, shown)
end

-- This opens no spec, so a killed server has no helpers to leave behind.
local function restarts()
  local function running()
    assert(vim.wait(PATIENCE, function() return #vim.lsp.get_active_clients() == 1 end))
    return vim.lsp.get_active_clients()[1]
  end
  local function kill()
    local server = running()
    vim.loop.kill(server.rpc.pid, "sigkill")
    assert(vim.wait(PATIENCE, function() return not vim.lsp.get_client_by_id(server.id) end))
    -- The set-up hears of the end in a scheduled call, which is ahead of this one.
    local has_heard = false
    vim.schedule(function() has_heard = true end)
    assert(vim.wait(PATIENCE, function() return has_heard end))
  end

  write("a.v6", { "let = 1 in 2", "+(1 2)" }, "\n")
  vim.cmd("edit a.v6")
  eventually("a program needs no spec", function() return marked() == "= 2" end)
  replace("+(1 2)", "+(1, 2)")
  vim.cmd("edit notes.txt")
  kill()
  running()
  vim.cmd("buffer a.v6")
  eventually("a killed server starts again, with the unsaved text", function() return marked() == "=" end)
  check("it leaves other files alone", not next(vim.lsp.buf_get_clients(vim.fn.bufnr("notes.txt"))))
  replace("let =", "let x =")
  eventually("it follows later edits", function() return #vim.diagnostic.get() == 0 end)

  for _ = 2, 6 do
    kill()
  end
  write("b.v6", { "+(, 2)" }, "\n")
  vim.cmd("edit b.v6")
  eventually("after the last restart, opening a file starts it", function() return marked() == "," end)
  replace("(,", "(1,")
  eventually("the mended program has no errors", function() return #vim.diagnostic.get() == 0 end)
end

local function run()
  vim.o.virtualedit, vim.o.hidden, vim.o.swapfile = "onemore", true, false
  restarts()
  write("grammar", {
    "%extends V3", "token ALL 'all'", "%",
    "<exp>:AllExp ::= ALL LPAREN <parts> RPAREN", "<parts> **= <exp>", "%", "#include code",
  }, "\n")
  write("code", {
    "Parts", "%%%",
    "fn count(&self, env: &Env) -> Result<Val> {",
    '    let _ = ("é😀", env); /* here */',
    "    Ok(Val::from(self.exp_list.len() as i64))",
    "}", "%%%",
  }, "\r\n")
  write("a.input", { "all(1 2)", "let = 1 in 2", "+(1, 2)", "+(1 2)" }, "\n")

  vim.cmd("edit code")
  eventually("an included file finds its language", function() return #vim.diagnostic.get() == 1 end)
  vim.cmd("edit grammar")
  apply_quick_fix("<exp>:All")
  eventually("a quick fix adds the missing method", function() return #vim.diagnostic.get() == 0 end)
  check("hover gives FIRST and FOLLOW", hover("LPAREN <par"):find("FOLLOW {RPAREN}"), hover("LPAREN <par"))
  vim.lsp.util.apply_workspace_edit(ask("rename", "LPAREN <par", { newName = "terms" }), "utf-16")
  vim.cmd("buffer code")
  check("rename reaches the blocks", vim.fn.getline(1) == "Terms", vim.fn.getline(1))

  replace("/* here */", "self.")
  eventually("`self.` completes", function() return completions("); self.").exp_list end)
  replace("); self.", "); env.")
  check("a parameter completes", completions("); env.").apply_env, completions("); env."))
  replace("); env.", "); /* here */")
  if has_analyzer then
    with_analyzer()
  else
    check("the way to get rust-analyzer is told once", #shown == 1 and shown[1]:find("rustup component"), shown)
  end

  replace("/* here */", "self.exp_list[0].eval(env);")
  vim.cmd("wall")
  eventually("saving marks a dropped Result", function()
    return marked():find("self.exp_list[0].eval(env)", 1, true)
  end)
  apply_quick_fix("[0].ev")
  check("the advice is a quick fix", vim.fn.getline(4):find("eval(env)?;", 1, true), vim.fn.getline(4))

  vim.cmd("edit a.input")
  eventually("a program shows each syntax error", function() return marked() == "= 2" end)

  -- The server must end this build too.
  vim.cmd("buffer code | write")
  local server = vim.lsp.get_active_clients()[1]
  server.stop()
  eventually("the server ends when asked", server.is_stopped)
end

local succeeded, why = xpcall(run, debug.traceback)
io.stdout:write(succeeded and (passed .. " passed, 0 failed") or why, "\n")
vim.cmd(succeeded and "qall!" or "cquit!")
