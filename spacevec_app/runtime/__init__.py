"""What every process needs: its settings, the cache, worker processes and where the site's files are."""
