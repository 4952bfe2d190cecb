"""The workbench in the browser. It parses, calls the library and shows; it holds no mathematics."""
