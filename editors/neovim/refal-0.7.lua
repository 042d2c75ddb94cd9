-- For Neovim 0.7 to 0.10. The project is the current folder.
local client
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.ref", "*.refi" },
  callback = function(event)
    vim.bo.filetype = "refal"
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    client = client or vim.lsp.start_client({ cmd = { "refal2rs", "lsp" }, root_dir = vim.fn.getcwd() })
    vim.lsp.buf_attach_client(event.buf, client)
  end,
})
