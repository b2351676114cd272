"""The site: settings, routes and the `labsite` command."""
