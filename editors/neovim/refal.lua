-- For Neovim 0.11 and later.
vim.filetype.add({ extension = { ref = "refal", refi = "refal" } })
vim.lsp.config("refal2rs", {
  cmd = { "refal2rs", "lsp" },
  filetypes = { "refal" },
  root_markers = { ".git", "Cargo.toml", "main.ref" },
})
vim.lsp.enable("refal2rs")
