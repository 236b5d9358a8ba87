"""The papers' headline figures beside ours, for ``course reproduce``. Only the published figures are stored."""
