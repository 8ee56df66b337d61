macro:
  # dir may also be a list of folders; see docs/macro-data.md
  house_prices: auto    # fmhpi (Freddie Mac's index) | auto, which takes it only if there is no other
