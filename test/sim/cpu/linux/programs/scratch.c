/* Keeps input, output and a file without a name open across a marker. */
#include "../../../../../examples/programs/m5ops.h"
#include <stdio.h>
#include <unistd.h>

int main(void)
{
    FILE *log = fopen("log.txt", "w"), *nameless = fopen("temporary", "w+");
    unlink("temporary");
    for (char letter, count = 0; read(0, &letter, 1) == 1; count++) {
        if (count == 3) m5_checkpoint(0, 0);
        putchar(letter);
        fputc(letter, log);
        fputc(letter + 1, nameless);
        fflush(NULL);
    }
    char text[16];
    rewind(nameless);
    printf(" %s\n", fgets(text, sizeof text, nameless));
    return 0;
}
