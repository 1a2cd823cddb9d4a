"""What the server does for its visitors: jobs, uploads and housekeeping."""
