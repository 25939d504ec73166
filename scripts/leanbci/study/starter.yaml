# A leanbci study of your own recordings.
#   1. List the recordings in recordings.tsv, beside this file: a row each, paths from there.
#   2. Run `leanbci run` with this file's name.
#   3. Open report.html in the folder that it prints.
title: My study

datasets:
  mine:
    source: sheet # or `bids` for a BIDS folder, or `epochs` for ready-cut epochs
    folder: . # where the sheet is, starting from this file
    options:
      sheet: recordings.tsv
      # Cues called 769 and 770, or left and right, are found. `leanbci inspect FILE` lists others.
      # cues: {left: T1, right: T2}
      # epoch: [-2, 4] # seconds from the cue
    # exclude: [anna] # subjects to leave out

analyses:
  auto: &usual
    dataset: mine
    # classes: [left, right] # all of them, if none are named
    # derivation: small_laplacian # or bipolar, car, large_laplacian
    # channels: [C3, Cz, C4]
    method: auto
    # Recordings with the role `test` are held out; without any, the later half of each class.
    split: {hold_out: auto}
    protocols:
      nested_cv: {repeats: 2} # add `order: time` if the cues came in blocks
      transfer:

  # `<<: *usual` takes everything from the analysis above, and the rest replaces it.
  riemann: {<<: *usual, method: riemann}
  fbcsp: {<<: *usual, method: fbcsp}
  csp_auto: {<<: *usual, method: csp-auto}
  # The next three have no spatial filter. On a cap, give them `derivation: small_laplacian`.
  mftfs: {<<: *usual, method: mftfs}
  # These two separate two classes. With more, remove them here and below.
  fscore: {<<: *usual, method: fscore}
  csti: {<<: *usual, method: csti}

tables:
  leaderboard: [auto, riemann, fbcsp, csp_auto, mftfs, fscore, csti]
