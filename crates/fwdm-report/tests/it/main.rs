//! The page, the figures and the sentence.

mod browser;
mod figures;
mod fixtures;
mod rules;
mod rules_in_words;
mod sentence;
mod verdict;
