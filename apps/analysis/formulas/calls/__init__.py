"""The functions that a formula may call. Each is one `FormulaFunction`, and `catalogue` lists them."""
