"""The pages for signing in, one’s account, passwords and invitations."""
