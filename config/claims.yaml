# The thesis's claims, tested on other people: the subjects and runs of eegmmidb that are at hand,
# or else all 109, which are downloaded. Other datasets join the claims that they fit, if they are
# there. docs/thesis.md has the verdicts, and says why these analyses and margins were chosen.
title: Which claims of Yang (2013) hold on real EEG?

datasets:
  eegmmidb: {download: if_empty, erd: false}
  bci4_2a: &if_there {download: false, erd: false}
  bci4_2b: *if_there
  bci3_3a: *if_there
  bci3_4a: *if_there
  graz2b:
    excerpt_of: bci4_2b
    source: epochs
    options:
      pattern: 'B0(?P<subject>\d)0(?P<session>\d)(?P<role>[TE])\.npz'
      origin: excerpt
    erd: false
  graz2003:
    source: epochs
    options: {pattern: '(?P<subject>)(?P<role>train|test)\.npz', origin: excerpt}
    erd: false
  riken:
    source: epochs
    options: {pattern: 'Sub(?P<subject>[A-Z])_\dchan_2LR\w*\.mat'}
    erd: false
  austin: # its runs without feedback train, and those with feedback test
    source: epochs
    options:
      pattern: '(?P<subject>S\d+)_(?:offline|(?P<test>online))_run\d+_raw\.fif'
      epoch: [0, 7]
    erd: false

# eegmmidb has 45 trials of a task from one day, so all of them are cross-validated. The thesis's
# own datasets keep its protocols.
analyses:
  # Chapter 4. Its full cap is that of dataset 2a, whose 22 electrodes eegmmidb has too.
  csp_auto_hands: &hands
    dataset: [eegmmidb, bci4_2a]
    optional: true
    classes: [left, right]
    channels:
      [Fz, FC3, FC1, FCz, FC2, FC4, C5, C3, C1, Cz, C2, C4, C6,
       CP3, CP1, CPz, CP2, CP4, P1, Pz, P2, POz]
    method: csp-auto
    split: {hold_out: none}
    protocols: &folds {nested_cv: {folds: 5, repeats: 2}}
    per_dataset:
      bci4_2a: &later_day {split: {}, protocols: [transfer]}
  csp_3_hands: {<<: *hands, method: csp, parameters: {pairs: 3}}
  csp_auto_four: &four
    <<: *hands
    classes: [left, right, fists, feet]
    protocols: {nested_cv: {folds: 5, repeats: 1}} # each fit has 1000 folds of its own
    per_dataset:
      bci4_2a: {<<: *later_day, classes: []}
  csp_3_four: {<<: *four, method: csp, parameters: {pairs: 3}}
  csp_auto_subset_1:
    <<: *four
    channels:
      [FC3, FC1, FCz, FC2, FC4, C5, C3, C1, Cz, C2, C4, C6, CP3, CP1, CPz, CP2, CP4, P1, Pz, P2]
  csp_auto_subset_2:
    <<: *four
    channels: [FC3, FC1, FCz, FC2, FC4, C5, C3, C1, Cz, C2, C4, C6, CP3, CP1, CPz, CP2, CP4]
  csp_auto_subset_3:
    <<: *four
    channels: [FC3, FCz, FC4, C5, C3, C1, Cz, C2, C4, C6, CP3, CPz, CP4]

  # Chapter 5, on the electrodes as recorded. Its task is a hand against a foot; here, two hands.
  csti: &selection
    dataset: [eegmmidb, bci3_4a]
    optional: true
    classes: [left, right]
    derivation: none
    method: csti
    split: {hold_out: none}
    protocols: {<<: *folds, random_splits: }
    per_dataset:
      bci3_4a:
        <<: &halves {classes: [], split: {hold_out: second_half}, protocols: [transfer, random_splits]}
        parameters: {max_channels: 11} # as in Table 5.2; Eq. 5.12 gives eegmmidb 3
  csl: {<<: *selection, method: csl}
  full_cap_tdp: &cap
    <<: *selection
    method: csp
    parameters: &tdp {window: [0, 3.5], features: tdp}
    per_dataset: {bci3_4a: *halves}
  full_cap_bp: {<<: *cap, parameters: &bp {window: [0, 3.5]}, protocols: *folds}
  forward_tdp: &shifted {<<: *cap, method: bandpower, channels: [FC3, FCz, FC4], protocols: *folds}
  backward_tdp: {<<: *shifted, channels: [CP3, CPz, CP4]}
  standard_tdp: &three
    <<: *shifted
    dataset: [eegmmidb, bci3_4a, riken, austin]
    channels: [C3, Cz, C4]
    per_dataset: # some of RIKEN's trials last only 3 s, and Austin's imagery begins after 2 s
      bci3_4a: *halves
      riken: {parameters: {window: [0, 3], features: tdp}}
      austin: {<<: *later_day, parameters: {window: [2, 5.5], features: tdp}}
  standard_bp:
    <<: *three
    parameters: *bp
    per_dataset:
      bci3_4a: *halves
      riken: {parameters: {window: [0, 3]}}
      austin: {<<: *later_day, parameters: {window: [2, 5.5]}}

  # Chapter 6, on bipolar channels: as recorded in Graz, and FC3-CP3 and its like on eegmmidb.
  tfdf: &region
    dataset: [eegmmidb, graz2b, graz2003]
    optional: true
    classes: [left, right]
    derivation: bipolar
    channels: [C3, C4]
    method: tfdf
    split: {hold_out: none}
    protocols: *folds
    per_dataset:
      graz2b: {derivation: none, split: {sessions: best}, protocols: &both [nested_cv, transfer]}
      graz2003: {derivation: none, split: {}, protocols: *both}
  fscore: {<<: *region, method: fscore}
  broad_band: {<<: *region, channels: [C3, Cz, C4], method: bandpower}
  csp: {<<: *region, channels: [C3, Cz, C4], method: csp, parameters: {pairs: 1}}
  tfdf_pairs: &pairs
    <<: *hands
    derivation: bipolar
    channels: [FC3-C3, C3-CP3, FC3-CP3, FC4-C4, C4-CP4, FC4-CP4] # a, p and l, left and right
    method: tfdf
    parameters:
      candidates:
        a-a: [FC3-C3, FC4-C4]
        a-p: [FC3-C3, C4-CP4]
        a-l: [FC3-C3, FC4-CP4]
        p-a: [C3-CP3, FC4-C4]
        p-p: [C3-CP3, C4-CP4]
        p-l: [C3-CP3, FC4-CP4]
        l-a: [FC3-CP3, FC4-C4]
        l-p: [FC3-CP3, C4-CP4]
        l-l: [FC3-CP3, FC4-CP4]
  fscore_pairs: {<<: *pairs, method: fscore}
  fbcsp_hands: {<<: *hands, method: fbcsp}

  # Chapter 7 needs trials that are flagged as artefacts, and eegmmidb has none.
  mftfs_all: &artefacts
    dataset: [bci3_3a, bci4_2a]
    optional: true
    derivation: small_laplacian
    channels: [C3, Cz, C4]
    method: mftfs
    split: {test_trials: all}
    protocols: [transfer]
  mftfs_clean: {<<: *artefacts, split: {train_trials: clean, test_trials: all}}

  # Section 8.1 leaves open whether a headset must be built for each person.
  own_4: &four_electrodes
    dataset: [eegmmidb, riken]
    optional: true
    method: subset
    parameters: {method: auto, max_electrodes: 4, selector: swap, anywhere: false}
    classes: [left, right]
    split: {hold_out: none}
    protocols: *folds
    per_dataset: {riken: {classes: []}}
  shared_4:
    <<: *four_electrodes
    protocols: {shared_montage: {electrodes: [4], folds: 5, repeats: 2}}

claims:
  m_opt_two_classes:
    {says: "With two classes, m_opt beats three pairs of CSP filters.", thesis: true,
     compare: [csp_auto_hands, csp_3_hands], metric: kappa}
  m_opt_four_classes:
    {says: "With four classes, m_opt beats three pairs of CSP filters.", thesis: true,
     compare: [csp_auto_four, csp_3_four], metric: kappa}
  full_cap_beats_20:
    {says: "CSP is better on the full cap of 22 electrodes than on 20 central ones.", thesis: true,
     compare: [csp_auto_four, csp_auto_subset_1], metric: kappa}
  full_cap_beats_17:
    {says: "CSP is better on the full cap of 22 electrodes than on 17 central ones.", thesis: true,
     compare: [csp_auto_four, csp_auto_subset_2], metric: kappa}
  full_cap_beats_13:
    {says: "CSP is better on the full cap of 22 electrodes than on 13 central ones.", thesis: true,
     compare: [csp_auto_four, csp_auto_subset_3], metric: kappa}
  csti_beats_csl:
    {says: "CSTI beats CSL, which chooses electrodes in one long segment.", thesis: true,
     compare: [csti, csl], metric: accuracy}
  csti_beats_three:
    {says: "CSTI beats C3, Cz and C4.", thesis: true,
     compare: [csti, standard_tdp], metric: accuracy}
  csti_matches_csp:
    {says: "CSTI on at most 11 electrodes is no worse than CSP on the full cap.", thesis: true,
     compare: [csti, full_cap_tdp], metric: accuracy, margin: 0.05}
  csti_matches_csp_splits:
    {says: "Over random splits too, CSTI is no worse than CSP on the full cap.", thesis: true,
     compare: [csti, full_cap_tdp], metric: accuracy, margin: 0.05, protocol: random_splits}
  tdp_with_csp:
    {says: "With CSP, time-domain parameters are no worse than band power.", thesis: true,
     compare: [full_cap_tdp, full_cap_bp], metric: accuracy, margin: 0.02}
  tdp_on_three:
    {says: "On C3, Cz and C4, time-domain parameters are no worse than band power.", thesis: true,
     compare: [standard_tdp, standard_bp], metric: accuracy, margin: 0.02}
  forward_is_worse:
    {says: "C3, Cz and C4 beat the three electrodes in front of them.", thesis: true,
     compare: [standard_tdp, forward_tdp], metric: accuracy}
  backward_beats_forward:
    {says: "Three electrodes are better shifted backward than forward.", thesis: true,
     compare: [backward_tdp, forward_tdp], metric: accuracy}
  tfdf_beats_csp:
    {says: "TFDF beats the broad band with CSP.", thesis: true,
     compare: [tfdf, csp], metric: kappa}
  tfdf_beats_broad_band:
    {says: "TFDF beats the broad band without CSP.", thesis: true,
     compare: [tfdf, broad_band], metric: kappa}
  fscore_beats_csp:
    {says: "The F score beats the broad band with CSP.", thesis: true,
     compare: [fscore, csp], metric: kappa}
  fscore_beats_broad_band:
    {says: "The F score beats the broad band without CSP.", thesis: true,
     compare: [fscore, broad_band], metric: kappa}
  fscore_beats_tfdf:
    {says: "In cross-validation, the F score beats TFDF.", thesis: true,
     compare: [fscore, tfdf], metric: accuracy, protocol: nested_cv}
  tfdf_matches_csp:
    {says: "TFDF on four electrodes is no worse than CSP on 22.", thesis: true,
     compare: [tfdf_pairs, csp_3_hands], metric: accuracy, margin: 0.05}
  tfdf_matches_fbcsp:
    {says: "TFDF on four electrodes is no worse than FBCSP on 22.", thesis: true,
     compare: [tfdf_pairs, fbcsp_hands], metric: accuracy, margin: 0.05}
  fscore_matches_csp:
    {says: "The F score on four electrodes is no worse than CSP on 22.", thesis: true,
     compare: [fscore_pairs, csp_3_hands], metric: accuracy, margin: 0.05}
  fscore_matches_fbcsp:
    {says: "The F score on four electrodes is no worse than FBCSP on 22.", thesis: true,
     compare: [fscore_pairs, fbcsp_hands], metric: accuracy, margin: 0.05}
  artefacts_cost_nothing:
    {says: "MFTFS loses nothing by training on trials with artefacts.", thesis: true,
     compare: [mftfs_all, mftfs_clean], metric: kappa, margin: 0.03}
  own_beats_shared:
    {says: "A person's own four electrodes beat a shared montage.",
     compare: [own_4, shared_4], metric: accuracy}
