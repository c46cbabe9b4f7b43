inline double draw(unsigned &state) {
    state = state * 1664525u + 1013904223u;
    return state / 4294967296.0;
}
