// The compiler works out which numbers are whole. These types settle it where it cannot know.

/** A whole number below 2^53. A field of this type may start from NaN, which compiled code reads as 0. */
export type Int = number;

/** A place in an array, or a number of which only the low 32 bits matter. Compiled code keeps no more than those. */
export type Int32 = number;

/** Any number, even if all that the built-in components put there is whole. */
export type Real = number;

/** The weight of the high half of a 64-bit number. */
export const TWO_32 = 2 ** 32;
