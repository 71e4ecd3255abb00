// A hash table of linked buckets that is filled and emptied, n times.
added: ?(buckets, key){set(buckets, mod(key*7, 64), link{key: key, next: at(buckets, mod(key*7, 64))})};
removed: ?(buckets, key){set(buckets, mod(key*7, 64), at(buckets, mod(key*7, 64)).next)};
refilled: ?(buckets, round){for(0, 999, for(0, 1000, buckets, added), removed)};
depth: ?(bucket, n){type(bucket)="link": depth(bucket.next, n+1), n};
main: ?(args){fold(for(0, num(head(args)), repeat(nil{}, 64), refilled), 0, flip(depth))}
