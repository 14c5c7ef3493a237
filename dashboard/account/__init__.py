"""Profile, sharing, invitations and the accounts that an admin keeps."""
