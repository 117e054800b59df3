(** One guess of the (2+ε) algorithm: all that the proofs about Γ need. *)

From KCenter Require Export Source.Two.Copying Source.Two.Editing.

Lemma two_class {X} (d : X -> X -> R) (r : nat) :
  guess_class d r true (fun s => length (points s))
    (fun s => C s :: U s :: map members (D s)) two_owns.
Proof.
  split.
  - intros w w' gs [= Hsets Hguesses _] H. apply (two_owns_frame w w' gs H);
      rewrite ?Hsets, ?Hguesses; (split; [now apply H | easy]).
  - apply two_owns_perm.
  - apply two_owns_tail.
  - intros ? ? ? ? ? H%two_owns_holds. apply H.
  - apply size_refines.
  - apply listing_refines.
  - apply copy_refines.
Qed.
