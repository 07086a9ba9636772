"""Arrays, texts, threads, memory, files and progress. Nothing here knows of graphs."""
