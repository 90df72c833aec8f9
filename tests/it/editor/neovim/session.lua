-- Edits the project of `mod.rs` with Neovim's own client and commands.

local PATIENCE_MS = 60000

---@param what string
---@param holds fun(): boolean
local function await(what, holds)
  assert(vim.wait(PATIENCE_MS, holds, 10), "gave up waiting for " .. what)
end

---@return string
local function buffer_text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), "\n")
end

---@param path string
local function edit(path)
  vim.cmd.edit(path)
  await("the client", function()
    return #vim.lsp.get_clients({ bufnr = 0, name = "glcat" }) == 1
  end)
end

---@param pattern string
local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, "no match for " .. pattern)
end

---@param method vim.lsp.protocol.Method.ClientToServer.Request
---@return any
local function ask(method)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local buffer = vim.api.nvim_get_current_buf()
  local response = assert(client:request_sync(method, params, PATIENCE_MS, buffer))
  assert(not response.err, vim.inspect(response.err))
  return response.result
end

---@param count integer
---@return vim.Diagnostic[]
local function await_errors(count)
  local filter = { severity = vim.diagnostic.severity.ERROR }
  await(count .. " errors", function()
    return #vim.diagnostic.get(0, filter) == count
  end)
  return vim.diagnostic.get(0, filter)
end

local function diagnostics_and_repair()
  local line = "crab: {script: echo 🦀, imag: gcc:15}"
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { line })
  local found = await_errors(1)[1]
  assert(line:sub(found.col + 1, found.end_col) == "imag", vim.inspect(found))
  go_to("imag:")
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred == true
    end,
  })
  await_errors(0)
  assert(buffer_text():find("🦀, image: gcc", 1, true), buffer_text())
end

local function completion()
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { "more:", "  needs: [compile, " })
  vim.o.virtualedit = "onemore"
  vim.fn.cursor(vim.fn.line("$"), #"  needs: [compile, " + 1)
  local items = vim.inspect(ask("textDocument/completion"))
  assert(items:find('label = "ship"', 1, true), items)
  vim.api.nvim_buf_set_lines(0, -3, -1, false, {})
end

local function hover_and_symbols()
  go_to("level")
  assert(ask("textDocument/hover").contents.value:find("string, required", 1, true), "no hover")
  assert(ask("textDocument/documentSymbol")[3].name == "verify", "the job is no symbol")
end

local function definition_and_references()
  go_to("compile")
  vim.lsp.buf.references()
  await("the references", function()
    return #vim.fn.getqflist() == 3
  end)
  vim.cmd.cclose()
  vim.lsp.buf.definition()
  await("the jump", function()
    return vim.api.nvim_get_current_line() == "compile:"
  end)
end

local function rename()
  edit("templates/build.yml")
  go_to("level")
  vim.lsp.buf.rename("noise")
  await("the renaming", function()
    return buffer_text():find("inputs.noise", 1, true) ~= nil
  end)
  vim.cmd.wall()
end

edit(".gitlab-ci.yml")
diagnostics_and_repair()
completion()
hover_and_symbols()
definition_and_references()
rename()
print("all steps passed")
