# Every table of Yang (2013) that is a result. docs/thesis.md says where we had to choose.
extends: hybrid # chapter 3
title: Yang (2013), rerun
published: true
headline: table_6_5

datasets:
  bci4_2a:
    erd: {derivation: small_laplacian}
  bci4_2b:
  bci3_4a:
    erd: {derivation: small_laplacian}
  bci3_3a:
    erd: {derivation: small_laplacian}

analyses:
  # Chapter 4: the number of CSP filter pairs
  csp_auto_hands: &hands
    dataset: bci4_2a
    classes: [left, right]
    method: csp-auto
    parameters: {full_curve: true}
    protocols: [transfer]
  csp_3_hands: {<<: *hands, method: csp, parameters: {pairs: 3}}
  csp_auto_four: &four
    dataset: bci4_2a
    method: csp-auto
    protocols: [transfer]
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

  # Chapter 5: channel selection
  csti: &selection
    dataset: bci3_4a
    derivation: none # this chapter chooses among the electrodes as recorded
    method: csti
    parameters: {max_channels: 11} # Eq. 5.12 gives 10, but Table 5.2 has 11
    split: {hold_out: second_half}
    protocols: [transfer, random_splits]
  csl: {<<: *selection, method: csl}
  full_cap_bp: {<<: *selection, method: csp, parameters: &bp {window: [0, 3.5]}}
  full_cap_tdp: {<<: *selection, method: csp, parameters: &tdp {window: [0, 3.5], features: tdp}}
  standard_bp: &three {<<: *selection, method: bandpower, channels: [C3, Cz, C4], parameters: *bp}
  standard_tdp: {<<: *three, parameters: *tdp}
  left_bp: &left {<<: *three, channels: [C5, C1, C2], protocols: [transfer]}
  left_tdp: {<<: *left, parameters: *tdp}
  right_bp: &right {<<: *left, channels: [C1, C2, C6]}
  right_tdp: {<<: *right, parameters: *tdp}
  forward_bp: &forward {<<: *left, channels: [FC3, FCz, FC4]}
  forward_tdp: {<<: *forward, parameters: *tdp}
  backward_bp: &backward {<<: *left, channels: [CP3, CPz, CP4]}
  backward_tdp: {<<: *backward, parameters: *tdp}

  # Chapter 6: time-frequency selection on two bipolar channels
  tfdf_2b: &region
    dataset: bci4_2b
    channels: [C3, C4]
    method: tfdf
    parameters: {window_starts: 16} # the text says 12, but Table 6.3 has starts up to 3.5 s
    split: {sessions: best}
    protocols: [cv, nested_cv, transfer]
  fscore_2b: {<<: *region, method: fscore}
  broad_band_2b: {<<: *region, channels: [C3, Cz, C4], method: bandpower, parameters: {}}
  csp_2b: {<<: *region, channels: [C3, Cz, C4], method: csp, parameters: {pairs: 1}}
  tfdf_2a: &bipolar
    dataset: bci4_2a
    classes: [left, right]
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
    protocols: [cv, nested_cv, transfer]
  fscore_2a: {<<: *bipolar, method: fscore}
  fbcsp_hands: {<<: *hands, method: fbcsp, parameters: {}} # the thesis only quotes its figures

  # Chapter 7: time-frequency selection for four classes
  mftfs_2a: &mftfs
    dataset: bci4_2a
    derivation: small_laplacian
    channels: [C3, Cz, C4]
    method: mftfs
    protocols: [normality, transfer]
  mftfs_all: &artefacts
    <<: *mftfs
    dataset: bci3_3a
    split: {test_trials: all}
    protocols: [nested_cv, artefact_curve, transfer]
  mftfs_clean:
    <<: *artefacts
    split: {train_trials: clean, test_trials: all}
    protocols: [nested_cv, transfer]

tables: # an analysis only ever stands in a row whose label is true of it
  table_4_1: [csp_auto_hands]
  table_4_2: [csp_auto_hands]
  table_4_3: [csp_auto_hands, csp_3_hands]
  table_4_4: [csp_auto_four, csp_3_four]
  table_4_6: [csp_auto_four, csp_auto_subset_1, csp_auto_subset_2, csp_auto_subset_3]
  table_5_1: [csti]
  table_5_2: [csl, csti]
  table_5_3: &methods [full_cap_bp, full_cap_tdp, standard_bp, standard_tdp, csl, csti]
  table_5_4:
    [standard_bp, left_bp, right_bp, forward_bp, backward_bp,
     standard_tdp, left_tdp, right_tdp, forward_tdp, backward_tdp]
  table_5_5: [csl, csti]
  table_5_6: {CSTI: csti, CSL: csl}
  table_5_7: *methods
  table_6_2: [tfdf_2a]
  table_6_3: [tfdf_2b, fscore_2b]
  fscore_wins-2b: [tfdf_2b, fscore_2b]
  table_6_5: [tfdf_2b, fscore_2b, broad_band_2b, csp_2b]
  fscore_wins-2a: [tfdf_2a, fscore_2a]
  table_6_6: [tfdf_2a, fscore_2a]
  table_6_7: [tfdf_2a, fscore_2a, csp_3_hands]
  table_7_1: [mftfs_2a]
  table_7_2: [mftfs_all]
  table_7_3: [mftfs_2a]
  table_7_4: [mftfs_2a]
  table_7_6: [mftfs_2a]
  table_7_7: [mftfs_all, mftfs_clean]
  table_7_8: [mftfs_all, mftfs_clean]
  table_7_10: [mftfs_all, mftfs_clean]

claims: # docs/thesis.md says where the margins come from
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
     compare: [tfdf_2b, csp_2b], metric: kappa}
  tfdf_beats_broad_band:
    {says: "TFDF beats the broad band without CSP.", thesis: true,
     compare: [tfdf_2b, broad_band_2b], metric: kappa}
  fscore_beats_csp:
    {says: "The F score beats the broad band with CSP.", thesis: true,
     compare: [fscore_2b, csp_2b], metric: kappa}
  fscore_beats_broad_band:
    {says: "The F score beats the broad band without CSP.", thesis: true,
     compare: [fscore_2b, broad_band_2b], metric: kappa}
  fscore_beats_tfdf:
    {says: "In cross-validation, the F score beats TFDF.", thesis: true,
     compare: [fscore_2b, tfdf_2b], metric: accuracy, protocol: nested_cv}
  tfdf_matches_csp:
    {says: "TFDF on four electrodes is no worse than CSP on 22.", thesis: true,
     compare: [tfdf_2a, csp_3_hands], metric: accuracy, margin: 0.05}
  tfdf_matches_fbcsp:
    {says: "TFDF on four electrodes is no worse than FBCSP on 22.", thesis: true,
     compare: [tfdf_2a, fbcsp_hands], metric: accuracy, margin: 0.05}
  fscore_matches_csp:
    {says: "The F score on four electrodes is no worse than CSP on 22.", thesis: true,
     compare: [fscore_2a, csp_3_hands], metric: accuracy, margin: 0.05}
  fscore_matches_fbcsp:
    {says: "The F score on four electrodes is no worse than FBCSP on 22.", thesis: true,
     compare: [fscore_2a, fbcsp_hands], metric: accuracy, margin: 0.05}
  artefacts_cost_nothing:
    {says: "MFTFS loses nothing by training on trials with artefacts.", thesis: true,
     compare: [mftfs_all, mftfs_clean], metric: kappa, margin: 0.03}
