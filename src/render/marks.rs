//! Constructors that are put into a term only to show it.

use crate::term::Con;
use crate::term::shape::built_in;

built_in! {
    /// `[label]`: a short name that stands for something in a legend.
    ALIAS = OTHER, true;
    /// `[term]`: highlighted as the next redex.
    REDEX = OTHER, true;
    /// `[term]`: highlighted as just produced.
    PRODUCED = OTHER, true;
    /// `[condition]`: drawn beside the bar, if there is room.
    BESIDE = OTHER, true;
    /// `[entry...]`: a map written out.
    ENTRIES = OTHER, true;
}
