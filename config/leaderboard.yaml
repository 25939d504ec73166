# Every decoder on BCI Competition IV 2b, trained on sessions 1 to 3 and tested on the later ones.
# The dataset is downloaded, unless the data folder has only the excerpt that graz2b-excerpt.yaml
# describes. docs/decoders.md has the results.
title: Decoders compared on dataset 2b
headline: leaderboard

datasets:
  bci4_2b:
  graz2b:
    excerpt_of: bci4_2b
    source: epochs
    options:
      pattern: 'B0(?P<subject>\d)0(?P<session>\d)(?P<role>[TE])\.npz'
      origin: excerpt

analyses:
  auto: &same
    dataset: graz2b
    channels: [C3, Cz, C4]
    method: auto
    protocols: [transfer, timing]
  auto_fixed: {<<: *same, parameters: {recentre: false}}
  fbcsp: {<<: *same, method: fbcsp}
  riemann: {<<: *same, method: riemann}
  # The baselines again, with all the time that auto looks at.
  fbcsp_long: {<<: *same, method: fbcsp, parameters: &long {window: [0.5, 4]}}
  riemann_long: {<<: *same, method: riemann, parameters: *long}
  csp: {<<: *same, method: csp, parameters: {pairs: 1}}
  bandpower: {<<: *same, method: bandpower}
  csti: {<<: *same, method: csti}
  mftfs: {<<: *same, method: mftfs}
  tfdf: {<<: *same, channels: [C3, C4], method: tfdf}
  fscore: {<<: *same, channels: [C3, C4], method: fscore}

tables:
  leaderboard:
    [auto, auto_fixed, fbcsp, riemann, fbcsp_long, riemann_long, csp, bandpower, csti, mftfs, tfdf,
     fscore]
