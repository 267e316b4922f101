/* A least-squares circle and sphere fitter, as a program that `fitproof solve --with` can run.
 *
 *     cc -O2 -o fit_round fit_round.c -lm
 *     fitproof generate round.toml -o round-test
 *     fitproof solve round-test/test -o results.json --with "./fit_round {element} {points}"
 *     fitproof score round-test results.json
 *
 * It starts from the algebraic fit and takes Gauss-Newton steps. Circles lie parallel to xy.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef double Point[3];
typedef double Equations[4][5]; /* normal equations, with the right-hand side last */

static void fail(const char *message) {
    fprintf(stderr, "%s\n", message); /* fitproof records this for the case */
    exit(1);
}

static Point *read_points(const char *path, size_t *count) {
    FILE *file = fopen(path, "r");
    Point *points = NULL, p;
    size_t room = 0;
    if (!file) fail("cannot open the point file");
    for (*count = 0; fscanf(file, "%lf %lf %lf", p, p + 1, p + 2) == 3; ++*count) {
        if (*count == room && !(points = realloc(points, (room = 2 * room + 64) * sizeof p)))
            fail("out of memory");
        memcpy(points[*count], p, sizeof p);
    }
    fclose(file);
    return points;
}

static void add_row(Equations a, int n, const double *row, double value) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) a[i][j] += row[i] * row[j];
        a[i][n] += row[i] * value;
    }
}

static void solve(Equations a, int n, double *x) {
    for (int k = 0; k < n; k++) {
        if (!(a[k][k] > 0)) fail("the points do not determine the element");
        for (int i = 0; i < n; i++)
            for (int j = n; i != k && j >= k; j--) a[i][j] -= a[i][k] / a[k][k] * a[k][j];
    }
    for (int i = 0; i < n; i++) x[i] = a[i][n] / a[i][i];
}

/* x is the centre's `dim` coordinates, then the radius. */
static void algebraic_start(Point *points, size_t count, int dim, double *x) {
    Equations a = {{0}};
    for (size_t i = 0; i < count; i++) {
        double row[4], squares = 0;
        for (int k = 0; k < dim; k++) {
            row[k] = 2 * points[i][k];
            squares += points[i][k] * points[i][k];
        }
        row[dim] = 1;
        add_row(a, dim + 1, row, squares);
    }
    solve(a, dim + 1, x);
    for (int k = 0; k < dim; k++) x[dim] += x[k] * x[k];
    x[dim] = sqrt(x[dim]);
}

/* Returns the length of the step. */
static double gauss_newton_step(Point *points, size_t count, int dim, double *x) {
    Equations a = {{0}};
    double step[4], length = 0;
    for (size_t i = 0; i < count; i++) {
        double row[4], distance = 0;
        for (int k = 0; k < dim; k++) distance = hypot(distance, row[k] = points[i][k] - x[k]);
        for (int k = 0; k < dim; k++) row[k] /= distance;
        row[dim] = 1;
        add_row(a, dim + 1, row, distance - x[dim]);
    }
    solve(a, dim + 1, step);
    for (int k = 0; k <= dim; k++) {
        x[k] += step[k];
        length = hypot(length, step[k]);
    }
    return length;
}

int main(int argc, char **argv) {
    if (argc != 3) fail("usage: fit_round circle2d|sphere POINTS");
    int dim = !strcmp(argv[1], "sphere") ? 3 : !strcmp(argv[1], "circle2d") ? 2 : 0;
    if (!dim) fail("only circle2d and sphere are implemented");

    size_t count;
    Point *points = read_points(argv[2], &count), centroid = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        for (size_t i = 0; i < count; i++) centroid[k] += points[i][k] / (double)count;
        for (size_t i = 0; i < count; i++) points[i][k] -= centroid[k];
    }

    double x[4];
    algebraic_start(points, count, dim, x);
    for (int steps = 0; !(gauss_newton_step(points, count, dim, x) < 1e-10 * x[dim]); steps++)
        if (steps == 200) fail("no convergence");
    free(points);

    /* %.17g keeps every digit; %f and %g would fail the test. */
    printf("{\"position\": [%.17g, %.17g, %.17g], \"radius\": %.17g}\n", centroid[0] + x[0],
           centroid[1] + x[1], centroid[2] + (dim == 3 ? x[2] : 0), x[dim]);
    return 0;
}
