#include <stdlib.h>

#include "../twin.h"

/* A character has 32 bits, and nothing is freed, as in Mandrill. */
typedef uint32_t letter;

static int32_t length(const letter *s) {
    int32_t n = 0;
    while (s[n]) {
        n++;
    }
    return n;
}

static int32_t append(letter *to, int32_t end, const letter *from) {
    int32_t i = 0;
    for (; from[i]; i++) {
        to[end + i] = from[i];
    }
    return end + i;
}

static letter *reversed(const letter *s) {
    int32_t n = length(s);
    letter *result = calloc(n + 1, sizeof(letter));
    for (int32_t i = 0; i < n; i++) {
        result[i] = s[n - 1 - i];
    }
    return result;
}

static int32_t occurrences(const letter *s, const letter *word) {
    int32_t count = 0;
    for (int32_t start = 0; s[start]; start++) {
        for (int32_t i = 0; s[start + i] == word[i];) {
            if (word[++i] == 0) {
                count++;
                break;
            }
        }
    }
    return count;
}

static int32_t hash(const letter *s) {
    int32_t h = 0;
    for (int32_t i = 0; s[i]; i++) {
        h = ((int64_t)h * 31 + s[i]) % 1000003;
    }
    return h;
}

int main(void) {
    int32_t syllables = getint(), rounds = getint(), seed = 1, end = 0, found = 0, sum = 0;
    letter *text = calloc(3 * syllables + 1, sizeof(letter));
    for (; syllables > 0; syllables--) {
        seed = (int64_t)seed * 48271 % 2147483647;
        end = append(text, end, seed % 3 == 0 ? U"ban" : seed % 3 == 1 ? U"an" : U"a ");
    }
    for (; rounds > 0; rounds--) {
        text = reversed(text);
        found += occurrences(text, U"anan");
        sum = (sum + hash(text)) % 1000003;
    }
    putint(found);
    putstr(" found, hash ");
    print(sum);
}
