"""An operation as JSON objects and as tables. docs/operation.md describes every field."""
