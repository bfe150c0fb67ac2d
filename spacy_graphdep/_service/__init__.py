"""The web service behind `graphdep serve`. It needs the extra `serve`."""
