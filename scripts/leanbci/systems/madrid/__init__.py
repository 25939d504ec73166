"""Madrid (Martínez Pérez and Barrientos): do six band amplitudes tell mental tasks apart?

How we read the paper, and where we depart from it:

- Frames last a third of a second at any rate, as the paper's 128 samples do. Kaiser's and Tukey's
  parameters are both 0.5.
- The between-class scatter is singular, so the generalised eigenproblem replaces Eq. 11.
- The paper has no classifier. Here a frame goes to the nearest class mean in the projection.
- The published test is optimistic: it runs on the frames that LDA was fitted to, and takes them as
  independent. The held-out test fits half of each class, and takes each other trial as one sample.
  Both use Welch's correction where an F-test rejects equal variances, at the paper's 2.5 %.
"""
