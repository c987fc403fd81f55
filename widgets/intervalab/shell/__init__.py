"""What all widgets share. A widget declares a `Blueprint`; `Workbench` runs it."""
