"""From a project to layers, tile by tile."""
