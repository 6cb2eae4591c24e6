-- Starts `grail lsp` for Grail's scripts and policies. Put this file in ~/.config/nvim/plugin/.
local settings = { policy = "", modules = "" } -- empty means beside each script
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.grail", "*.policy" },
  callback = function(event)
    vim.bo[event.buf].filetype = event.file:match("%.grail$") and "grail" or "grail-policy"
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.bo[event.buf].commentstring = "// %s"
    if not (client and vim.lsp.get_client_by_id(client)) then
      client = vim.lsp.start_client({ name = "grail", cmd = { "grail", "lsp" }, root_dir = vim.fn.getcwd(), init_options = settings })
    end
    if client then
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
