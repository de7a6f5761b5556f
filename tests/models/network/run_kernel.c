/* Runs the network's kernel on one sentence, without Python, so that it can be run as ARM code.
 *
 * It reads int16 numbers: the words and the tags, the weights and then the bias of each layer and
 * of the head, and the words' vectors. It writes the scores, and then each word's certain tag.
 */

#include <stdio.h>
#include <stdlib.h>

#include "hmmtag/models/network/kernel.h"

static int16_t* read_numbers(size_t count)
{
    int16_t* numbers = malloc(count * sizeof *numbers);
    if (fread(numbers, sizeof *numbers, count, stdin) != count) exit(1);
    return numbers;
}

static Layer read_layer(int outputs, int inputs)
{
    const int16_t* weights = read_numbers(outputs * inputs);
    return (Layer){weights, read_numbers(outputs)};
}

int main(void)
{
    const Kernel* kernel = kernel_at(0);
    const int16_t* sizes = read_numbers(2);
    int words = sizes[0], tags = sizes[1];
    Layers layers;
    layers.projection = read_layer(SHARES, WIDTH);
    layers.forward = read_layer(GATES, MEMORY);
    layers.backward = read_layer(GATES, MEMORY);
    layers.mixing = read_layer(STATE, JOINED);
    Layer head = read_layer(tags, STATE);

    int16_t shares[words][SHARES], states[words * STATE], scores[words * tags];
    const int16_t* own_shares[words];
    uint8_t joined[words * JOINED];
    int certain[words];
    ptrdiff_t starts[] = {0, words};
    for (int word = 0; word < words; word++) own_shares[word] = shares[word];
    kernel->project(&layers, read_numbers(words * WIDTH), words, shares[0]);
    kernel->encode(&layers, own_shares, starts, 1, joined, states);
    kernel->score(head, tags, states, words, scores);
    kernel->find_certain(scores, tags, words, 512, certain);
    fwrite(scores, sizeof scores, 1, stdout);
    fwrite(certain, sizeof certain, 1, stdout);
    return 0;
}
