"""An app with every kind of field, and the migrations of three imagined releases. It has only historical models."""
