#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { double x, y, z; } Vec;
typedef struct { Vec pos, vel; double mass; } Body;
enum { COUNT = 5 };
static const double dt = 0.01;

static Vec add(Vec a, Vec b) { return (Vec){a.x + b.x, a.y + b.y, a.z + b.z}; }
static Vec sub(Vec a, Vec b) { return (Vec){a.x - b.x, a.y - b.y, a.z - b.z}; }
static Vec scale(Vec a, double k) { return (Vec){a.x * k, a.y * k, a.z * k}; }
static double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

static Body orbiting(double mass, double r, double speed, double tilt) {
    return (Body){{r, 0, tilt}, {0, speed, 0}, mass};
}

static void advance(Body *bodies) {
    for (int i = 0; i < COUNT; i++) {
        Vec vel = bodies[i].vel;
        for (int j = 0; j < COUNT; j++) {
            if (i == j) continue;
            Vec d = sub(bodies[j].pos, bodies[i].pos);
            double squared = dot(d, d);
            vel = add(vel, scale(d, bodies[j].mass * dt / (squared * sqrt(squared))));
        }
        bodies[i].vel = vel;
    }
    for (int i = 0; i < COUNT; i++) bodies[i].pos = add(bodies[i].pos, scale(bodies[i].vel, dt));
}

int main(int argc, char **argv) {
    Body bodies[COUNT] = {orbiting(39.5, 0, 0, 0), orbiting(0.038, 5.2, 2.76, -0.1),
                          orbiting(0.011, -9.6, -2.03, 0.4), orbiting(0.0017, 19.2, 1.43, -0.2),
                          orbiting(0.002, -30.1, -1.15, 0.9)};
    for (int steps = atoi(argv[1]); steps > 0; steps--) advance(bodies);
    double total = 0;
    for (int i = 0; i < COUNT; i++) total += 0.5 * bodies[i].mass * dot(bodies[i].vel, bodies[i].vel);
    printf("%.9f\n", total);
}
