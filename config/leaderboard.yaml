# Every decoder on BCI Competition IV 2b, trained on sessions 1 to 3 and tested on the later ones.
# The dataset is downloaded, unless the data folder has only the excerpt that graz2b-excerpt.yaml
# describes. Four more sets are used if the data folder has them. docs/decoders.md has the results.
title: Decoders compared on real recordings
headline: leaderboard

datasets:
  bci4_2b:
  graz2b:
    excerpt_of: bci4_2b
    source: epochs
    options:
      pattern: 'B0(?P<subject>\d)0(?P<session>\d)(?P<role>[TE])\.npz'
      origin: excerpt
  eegmmidb: {download: false, options: {runs: [4, 8, 12]}, erd: false}
  riken:
    source: epochs
    options: {pattern: 'Sub(?P<subject>[A-Z])_\dchan_2LR\w*\.mat'}
    erd: false
  graz2003:
    source: epochs
    options: {pattern: '(?P<subject>)(?P<role>train|test)\.npz', origin: excerpt}
    erd: false
  austin: # its runs without feedback train, and those with feedback test
    source: epochs
    options:
      pattern: '(?P<subject>S\d+)_(?:offline|(?P<test>online))_run\d+_raw\.fif'
      epoch: [0, 7]
    erd: false

analyses:
  auto: &curve
    dataset: graz2b
    channels: [C3, Cz, C4]
    method: auto
    protocols: [transfer, timing, learning_curve]
  starter: {<<: *curve, method: starter}
  auto_fixed: {<<: *curve, parameters: {recentre: false}, protocols: [transfer, timing]}
  fbcsp: &plain {<<: *curve, method: fbcsp, protocols: [transfer, timing]}
  riemann: {<<: *plain, method: riemann}
  # The baselines again, with all the time that auto looks at.
  fbcsp_long: {<<: *plain, method: fbcsp, parameters: &long {window: [0.5, 4]}}
  riemann_long: {<<: *curve, method: riemann, parameters: *long}
  # Like auto, it follows the test day without labels.
  riemann_recentred: {<<: *curve, method: riemann, parameters: &following {window: [0.5, 4], recentre: true}}
  delayed: {<<: *curve, method: delayed, parameters: *long}
  csp: {<<: *plain, method: csp, parameters: {pairs: 1}}
  bandpower: {<<: *plain, method: bandpower}
  csti: {<<: *plain, method: csti}
  mftfs: {<<: *plain, method: mftfs}
  tfdf: {<<: *plain, channels: [C3, C4], method: tfdf}
  fscore: {<<: *plain, channels: [C3, C4], method: fscore}

  auto_eegmmidb: &eegmmidb
    dataset: eegmmidb
    optional: true
    classes: [left, right]
    channels: # the 21 electrodes over the sensorimotor cortex
      [FC5, FC3, FC1, FCz, FC2, FC4, FC6, C5, C3, C1, Cz, C2, C4, C6,
       CP5, CP3, CP1, CPz, CP2, CP4, CP6]
    split: {hold_out: second_half}
    method: auto
    protocols: [transfer, learning_curve]
  starter_eegmmidb: {<<: *eegmmidb, method: starter}
  riemann_eegmmidb: {<<: *eegmmidb, method: riemann, parameters: *long}
  recentred_eegmmidb: {<<: *eegmmidb, method: riemann, parameters: *following}
  delayed_eegmmidb: {<<: *eegmmidb, method: delayed, parameters: *long}

  # Some of these trials last only 3 s.
  auto_riken: &riken {<<: *eegmmidb, dataset: riken, channels: []}
  starter_riken: {<<: *riken, method: starter}
  riemann_riken: {<<: *riken, method: riemann, parameters: &short {window: [0.5, 3]}}
  recentred_riken: {<<: *riken, method: riemann, parameters: {window: [0.5, 3], recentre: true}}
  delayed_riken: {<<: *riken, method: delayed, parameters: *short}

  auto_graz2003: &graz2003 {<<: *riken, dataset: graz2003, split: {}}
  starter_graz2003: {<<: *graz2003, method: starter}
  riemann_graz2003: {<<: *graz2003, method: riemann, parameters: *long}
  recentred_graz2003: {<<: *graz2003, method: riemann, parameters: *following}
  delayed_graz2003: {<<: *graz2003, method: delayed, parameters: *long}

  # Here the imagery begins 2 s after the cue.
  auto_austin: &austin {<<: *graz2003, dataset: austin, parameters: {window: [2.5, 6]}}
  starter_austin: {<<: *austin, method: starter}
  riemann_austin: {<<: *austin, method: riemann}
  recentred_austin: {<<: *austin, method: riemann, parameters: {window: [2.5, 6], recentre: true}}
  delayed_austin: {<<: *austin, method: delayed}

tables:
  leaderboard:
    [auto, auto_fixed, starter, fbcsp, riemann, fbcsp_long, riemann_long, riemann_recentred, delayed,
     csp, bandpower, csti, mftfs, tfdf, fscore]
  learning_curve: {auto: auto, starter: starter, riemann: riemann_long,
                   re-centred riemann: riemann_recentred, delayed: delayed}
  leaderboard-eegmmidb: &on_eegmmidb
    {auto: auto_eegmmidb, starter: starter_eegmmidb,
     riemann: riemann_eegmmidb, re-centred riemann: recentred_eegmmidb, delayed: delayed_eegmmidb}
  learning_curve-eegmmidb: *on_eegmmidb
  leaderboard-riken: &on_riken
    {auto: auto_riken, starter: starter_riken,
     riemann: riemann_riken, re-centred riemann: recentred_riken, delayed: delayed_riken}
  learning_curve-riken: *on_riken
  leaderboard-graz2003: &on_graz2003
    {auto: auto_graz2003, starter: starter_graz2003,
     riemann: riemann_graz2003, re-centred riemann: recentred_graz2003, delayed: delayed_graz2003}
  learning_curve-graz2003: *on_graz2003
  leaderboard-austin: &on_austin
    {auto: auto_austin, starter: starter_austin,
     riemann: riemann_austin, re-centred riemann: recentred_austin, delayed: delayed_austin}
  learning_curve-austin: *on_austin
