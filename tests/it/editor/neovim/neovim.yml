# For selene. The language server checks the uses of `vim` against Neovim's own annotations.
globals:
  vim:
    any: true
