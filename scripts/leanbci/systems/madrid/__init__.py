"""Madrid (Martínez Pérez and Barrientos): do six band amplitudes tell mental tasks apart?"""
