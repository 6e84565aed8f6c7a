"""The offline pages: of the whole report, of the audit alone, and of the leaderboard."""
