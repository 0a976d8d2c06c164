"""The algorithm of euclid.lam."""


def gcd(a: int, b: int) -> int:
    while b != 0:
        a, b = b, a % b
    return a


print(gcd(216724191935755791405149446408, 133942916800652946570145967419))
