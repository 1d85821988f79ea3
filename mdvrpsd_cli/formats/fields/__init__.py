"""From rows of recognised columns to typed fields, and back. Spreadsheets and our YAML share these rules."""
