-- Edits a program in Neovim, through its own client and the settings beside this file.
-- Run it in an empty folder, with `refal2rs` on the path: nvim --headless --clean -S test.lua

local here = debug.getinfo(1, "S").source:match("^@(.*/)") or "./"

local function same(got, expected)
  assert(vim.deep_equal(got, expected), vim.inspect(got) .. " is not " .. vim.inspect(expected))
end

local function await(what, holds)
  assert(vim.wait(30000, holds, 10), "no " .. what)
end

local function client()
  return (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1]
end

local function lines(buffer)
  return vim.api.nvim_buf_get_lines(buffer, 0, -1, true)
end

--- Puts the cursor at the end of the first match.
local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "ce") > 0, pattern)
end

local function ask(method, more)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local answer = vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000)[client().id]
  assert(not answer.error, vim.inspect(answer))
  return answer.result
end

local function session()
  dofile(here .. (vim.lsp.config and "refal.lua" or "refal-0.7.lua"))
  vim.fn.writefile({ "* Удваивает текст.", "$ENTRY Twice { e.X = e.X e.X; }" }, "текст.ref")
  vim.fn.writefile({ "*$FROM текст", "$EXTERN Twice;", "$ENTRY Go { = <Prout 'я😀' <Twice 'a'>>; }" }, "main.ref")
  vim.cmd("edit main.ref")
  local main = vim.api.nvim_get_current_buf()
  await("server", function()
    return client() and client().initialized and vim.lsp.buf_is_attached(main, client().id)
  end)

  -- A slip after wide characters is marked at its own bytes, and its fix undoes it.
  go_to("<Twi")
  vim.cmd("normal! x")
  await("diagnostic", function()
    return #vim.diagnostic.get(main) > 0
  end)
  local found = vim.diagnostic.get(main)[1]
  same(lines(main)[3]:sub(found.col + 1, found.end_col), "Twce")
  local range = vim.lsp.util.make_range_params(0, "utf-16").range
  local fix = ask("codeAction", { range = range, context = { diagnostics = {} } })[1]
  same(fix.title, "Change to `Twice`")
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  await("end of the diagnostic", function()
    return #vim.diagnostic.get(main) == 0
  end)

  go_to("<Tw")
  local hover = ask("hover").contents.value
  assert(hover:find("Удваивает текст.", 1, true) and hover:find("<Twice 'a'> == ", 1, true), hover)
  local labels = vim.tbl_map(function(item)
    return item.label
  end, ask("completion"))
  assert(vim.tbl_contains(labels, "Twice") and vim.tbl_contains(labels, "Prout"), vim.inspect(labels))

  -- The rename changes a file that is not open, and the definition is then found in its buffer.
  vim.lsp.buf.rename("Double")
  await("rename", function()
    return lines(main)[2] == "$EXTERN Double;"
  end)
  -- Neovim 0.7 sends the edits of other buffers a little later.
  await("definition", function()
    return ask("definition")
  end)
  vim.lsp.buf.definition()
  await("jump", function()
    return vim.fn.expand("%:t") == "текст.ref" and vim.fn.expand("<cword>") == "Double"
  end)
  go_to("e.X = ")
  vim.cmd("normal! i   ")
  await("second buffer", function()
    return vim.lsp.buf_is_attached(0, client().id)
  end)
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("silent wall")
  same({ vim.fn.system("refal2rs fmt --check текст.ref"), vim.v.shell_error }, { "", 0 })
  same(vim.fn.system("refal2rs run --interpret main.ref"), "я😀aa\n")
end

local is_right, cause = xpcall(session, debug.traceback)
io.stdout:write(is_right and "\nNeovim: ok\n" or "\n" .. cause .. "\n")
vim.cmd(is_right and "qall!" or "cquit!")
