"""The replay: a recording as one HTML file. Its markup, style and scripts are in `web/`."""
