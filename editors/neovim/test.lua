-- Drives `grail lsp` through Neovim's own client. With grail on the PATH, run this in its folder:
--
--   nvim --headless --clean -n -u grail.lua -c 'luafile test.lua'

local dir = vim.fn.tempname() .. "/my shop é"
local severity = vim.diagnostic.severity

local function save(name, lines)
  vim.fn.mkdir(vim.fn.fnamemodify(dir .. "/" .. name, ":h"), "p")
  vim.fn.writefile(lines, dir .. "/" .. name)
end

local function edit(name)
  vim.cmd("silent edit " .. vim.fn.fnameescape(dir .. "/" .. name))
  return vim.api.nvim_get_current_buf()
end

-- Waits until what get returns is as wanted.
local function expect(want, get)
  if not vim.wait(20000, function() return vim.deep_equal(want, get()) end, 10) then
    error("want " .. vim.inspect(want) .. ", but got " .. vim.inspect(get()), 2)
  end
end

local function open(name, lines)
  save(name, lines)
  local buffer = edit(name)
  expect(true, function()
    local _, client = next(vim.lsp.buf_get_clients(buffer))
    return client ~= nil and client.initialized == true
  end)
  return buffer
end

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function move_to(text)
  assert(vim.fn.search("\\V" .. text, "cw") > 0, text .. " is not in the buffer")
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "tx", false)
end

-- Returns a function that lists the severity of each diagnostic, and the text that it marks.
local function marked(buffer)
  return function()
    return vim.tbl_map(function(d)
      return { d.severity, vim.api.nvim_buf_get_text(buffer, d.lnum, d.col, d.end_lnum, d.end_col, {})[1] }
    end, vim.diagnostic.get(buffer))
  end
end

-- Returns the name of the file, and the text from the cursor to the end of the line.
local function place()
  return { vim.fn.expand("%:t"), vim.fn.getline("."):sub(vim.fn.col(".")) }
end

local tests = {}
local function test(name, run)
  table.insert(tests, { name = name, run = run })
end

test("diagnostics follow typing", function()
  local buffer = open("typing.grail", { "log customer.plan" })
  press("A;<CR>log nothing<Esc>")
  expect({ { severity.ERROR, "nothing" } }, marked(buffer))
  press("ciw\"a\"<Esc>")
  expect({}, marked(buffer))
end)

test("a quick fix lands after astral characters, in a file with CRLF and a byte-order mark", function()
  local buffer = open("fix.grail", { '\239\187\191log ("😀😀" + customer.plam);\r', "()\r" })
  expect({ { severity.ERROR, "customer.plam" } }, marked(buffer))
  vim.ui.select = function(items, _, choose) choose(items[1]) end
  move_to("plam")
  vim.lsp.buf.code_action()
  expect({ 'log ("😀😀" + customer.plan);', "()" }, lines)
  expect({}, marked(buffer))
end)

test("a refused flow has notes", function()
  local buffer = open("flow.grail", { "let old = customer.age > 65 in", 'if old then log "senior"' })
  expect({ { severity.ERROR, 'log "senior"' } }, marked(buffer))
  local notes = vim.diagnostic.get(buffer)[1].user_data.lsp.relatedInformation
  assert(vim.uri_to_bufnr(notes[1].location.uri) == buffer, vim.inspect(notes))
end)

test("run-time checks are hints", function()
  expect({ { severity.HINT, "log s" } }, marked(open("hint.grail", { "let say[low] (s : String) = log s" })))
end)

test("hover shows the type and the label", function()
  open("hover.grail", { '"😀"; let n = customer.age + 1 in n' })
  move_to("n =")
  vim.lsp.buf.hover()
  expect(true, function() return vim.b.lsp_floating_preview ~= nil end)
  local shown = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(vim.b.lsp_floating_preview), 0, -1, true), "\n")
  assert(shown:find("n : Int@pii", 1, true) and shown:find("Label `pii`", 1, true), shown)
end)

test("completion works in a fresh file that does not parse", function()
  for i, case in ipairs({
    { 'log ("😀" + customer.', { "age", "name", "plan" } },
    { "let x = List.ma", { "map", "max_by" } },
    { "let total = 1 let x = [tot", { "total" } },
  }) do
    open("complete" .. i .. ".grail", { case[1] })
    vim.wo.virtualedit = "onemore"
    vim.api.nvim_win_set_cursor(0, { 1, #case[1] })
    local _, reply = next(vim.lsp.buf_request_sync(0, "textDocument/completion", vim.lsp.util.make_position_params(), 20000))
    local items = vim.lsp.util.text_document_completion_list_to_complete_items(reply.result, case[1]:match("%w*$"))
    expect(case[2], function() return vim.tbl_map(function(item) return item.word end, items) end)
  end
end)

test("a completed case has one #", function()
  open("case.grail", { "let d : #allow | #deny String = #allow in", "match d with" })
  press("GA #de<C-x><C-o><Cmd>lua vim.wait(20000, function() return vim.fn.getline('.'):find('deny') ~= nil end)<CR><Esc>")
  expect("match d with #deny", function() return lines()[2] end)
end)

test("definitions are found in a module and in the policy", function()
  save("lib/text.grail", { 'let smile = "😀" let slug s = String.lower s' })
  open("jump.grail", { 'let Text = import "lib/text" in', "Text.slug customer.plan" })
  move_to("slug")
  vim.lsp.buf.definition()
  expect({ "text.grail", "slug s = String.lower s" }, place)
  edit("jump.grail")
  move_to("customer")
  vim.lsp.buf.definition()
  expect({ "shop.policy", "customer : {name : String@pii, age : Int@pii, plan : String}@low" }, place)
end)

test("an unsaved module or policy rechecks the script", function()
  save("rates.grail", { "let fee = 1" })
  local script = open("uses.grail", { 'let Rates = import "rates" in', "Rates.fee + customer.age" })
  edit("rates.grail")
  press("A + nothing<Esc>")
  expect({ { severity.ERROR, '"rates"' } }, marked(script))
  vim.cmd("silent undo")
  expect({}, marked(script))
  local policy = edit("shop.policy")
  press("Goinput n : Int<Esc>")
  expect({ { severity.ERROR, "Int" } }, marked(policy))
  expect({ { severity.ERROR, 'let Rates = import "rates" in' } }, marked(script))
  vim.cmd("silent undo")
  expect({}, marked(script))
end)

test("formatting", function()
  open("format.grail", { "// kept", 'let  a="😀"', "let b  =  [1,2]" })
  vim.lsp.buf.formatting_sync(nil, 20000)
  expect({ "// kept", 'let a = "😀"', "let b = [1, 2]" }, lines)
end)

test("the server shuts down with status 0", function()
  local status
  local client = vim.lsp.get_client_by_id(vim.lsp.start_client({
    cmd = { "grail", "lsp", "--stdio" },
    on_exit = function(code, signal) status = { code, signal } end,
  }))
  expect(true, function() return client.initialized end)
  client.request_sync("shutdown", nil, 20000)
  client.notify("exit")
  expect({ 0, 0 }, function() return status end)
end)

save("shop.policy", {
  "tags pii",
  "input customer : {name : String@pii, age : Int@pii, plan : String}@low",
  "output log : String@low",
})
local failed = false
for _, t in ipairs(tests) do
  local ok, why = pcall(t.run)
  io.stdout:write(ok and "ok    " or "FAIL  ", t.name, ok and "" or "\n      " .. tostring(why), "\n")
  failed = failed or not ok
end
vim.cmd(failed and "cquit" or "qall!")
