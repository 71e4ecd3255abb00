import sys


def spigot(count: int) -> str:
    k, numerator, total, denominator, out = 0, 1, 0, 1, ""
    while len(out) < count:
        k += 1
        numerator, total, denominator = numerator * k, (total + numerator * 2) * (2 * k + 1), denominator * (2 * k + 1)
        if numerator > total:
            continue
        digit = (numerator * 3 + total) // denominator
        if digit == (numerator * 4 + total) // denominator:
            numerator, total, out = numerator * 10, (total - denominator * digit) * 10, out + str(digit)
    return out


print(spigot(int(sys.argv[1])))
