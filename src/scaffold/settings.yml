rules:
  # Stop a release that cannot be compared with the one before it.
  gate-skipped: error
